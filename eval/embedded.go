package eval

// DefaultProvider is a [game.Game] that comes with a trained model.
type DefaultProvider interface {
	// DefaultModel returns a new copy of that model. It stays the same from release to release.
	DefaultModel() (*Model, error)
}

// EmbeddedProvider is a [game.Game] whose trained models have names.
type EmbeddedProvider interface {
	// EmbeddedModels lists at least one, and the strongest last.
	EmbeddedModels() []Embedded
}

// Embedded is a model file that a game comes with.
type Embedded struct {
	Name string
	// File is what [Decode] reads, and must not be changed.
	File []byte
}
