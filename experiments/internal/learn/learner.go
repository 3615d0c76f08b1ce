// Package learn is the [model] section: the contract that a learner meets, and the order in which
// records and models are made. Each learner has a folder below this one, and a line in package kinds.
package learn

import (
	"context"
	"io"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Kind is a way to give a model its weights.
type Kind struct {
	// Names are its values of the key learner.
	Names []string
	// Claims, unless nil, takes a section by its other keys, whatever its learner. The last kind that claims one gets it.
	Claims func(t *config.Table, learner string) bool
	// Keys are those that it obeys, besides learner and [FeatureKeys]. Any other has no effect on Noun.
	Keys []string
	Noun string
	// Prefers, unless nil, picks the default among a game's feature sets, which is otherwise the first.
	Prefers func(eval.FeatureSet) bool
	// Parse reports mistakes to the table, and goes on with defaults.
	Parse func(*config.Table, Scope) Learner
	// Units are the operations that its Train runs, so that a cluster's tasks know them.
	Units []work.Kind

	// Step names its training in progress messages and the manifest. Wide is for
	// a learner that keeps all the cores busy, and so trains one model at a time.
	Step string
	Wide bool
	// Prepare, unless nil, does the work that some models share, before they are trained.
	Prepare func(context.Context, data.Env, []*Model) error

	// Tables, unless nil, is given the results of this kind's models.
	Tables func(Results) section.Tables
	Plots  []Plot
}

// Learner is a section that has been read. It holds no state, so that a plan can run more than once.
type Learner interface {
	Info() ModelInfo
	// Needs returns the records and models that must come first. Any may be nil.
	Needs() []Ref
	// Describe says in a phrase how the model is trained.
	Describe() (string, section.Cost)
	// Train must do all that is costly within units, and take all its chance from env.Seed(repeat).
	Train(ctx context.Context, env *Env, repeat int) (Trained, error)
}

// Linker is a [Learner] that names records or later models, which are read after it.
type Linker interface {
	Link(*config.Table, *data.Scope)
}

// Sized is a [Learner] of a wide kind that can tell when it is too small to keep the cores busy.
type Sized interface {
	Small() bool
}

// Ref is a [*Model] or a [*data.Records].
type Ref = config.Named

// ModelInfo is what is known of a model before it is trained.
type ModelInfo struct {
	Features eval.FeatureSet
	Target   eval.Target
	// Hidden is a perceptron's number of hidden units. Network, NNUE, Search and PVS are nil as in [eval.Model],
	// but the cuts of a model that is yet to be trained are not known.
	Hidden  int
	Network *eval.Network
	NNUE    *eval.NNUE
	Search  *eval.Search
	PVS     *eval.PVS

	// Loaded is nil unless the model needs no training.
	Loaded *eval.Model
	// Parameters are the weights that the config gave by name, if any.
	Parameters []param.Parameter
	// HasCurve and Iterations say that [Trained] will have those.
	HasCurve   bool
	Iterations int
	// Window is the number of labelled games that it can hand on to a set of records.
	Window int
	// HasIntervals says that its own tables have intervals even in a single repeat.
	HasIntervals bool
}

// Linear reports whether the model is a weighted sum of its features.
func (i ModelInfo) Linear() bool { return i.Hidden == 0 && i.Network == nil && i.NNUE == nil }

// Evaluation keeps what a model has in common with any other that takes its weights as they are.
func (i ModelInfo) Evaluation() ModelInfo {
	return ModelInfo{Features: i.Features, Target: i.Target, Hidden: i.Hidden, Network: i.Network, NNUE: i.NNUE}
}

// Scope is what a learner can use while its section is read.
type Scope struct {
	*data.Scope
	Name config.Variant
	// Learner is the value of that key, and Features what the section's own keys give.
	Learner  string
	Features eval.FeatureSet
	earlier  []*Model
}

// SelectEarlier reads a key that names a model above this one. It is nil if not set.
func (s Scope) SelectEarlier(t *config.Table, key string) *Model {
	return config.SelectOne(t, key, "earlier model", s.earlier)
}

// Env is what a learner trains with.
type Env struct {
	data.Env
	// Model is the one being trained, and Meter takes its [section.Cost.Work].
	Model *Model
	Meter progress.Meter
	// FreeCores returns how many it may use just now: all if it is wide, and otherwise its share of the idle ones.
	FreeCores func() int
}

// Status shows an interim result of the model beside the progress.
func (e *Env) Status(status string) { e.Runner.Status(e.Model.String() + ": " + status) }

// Trained is one repeat of a model.
type Trained struct {
	*work.Model
	// Curve holds the model as it went, and ends with the finished one.
	Curve []work.Snapshot
	// Iterations starts with the model before any. A player can take one of them.
	Iterations []*work.Model
	// Games are those of the window, if the model keeps them.
	Games []dataset.Game
	// Dataset, unless nil, is written to the run's folder.
	Dataset *Dataset
	// CoreSeconds is for the manifest: the time up to each point of the training.
	CoreSeconds []float64
	// Partial, unless empty, says how far it got, such as "3 of 10 generations". A learner may
	// return that much along with an error that [work.Unfinished] knows.
	Partial string
	// Log is the learner's own, for its tables and plots. See [Logs].
	Log any
}

// Dataset is a file that may be too large for memory.
type Dataset struct {
	Name  string
	Write func(context.Context, io.Writer) error
}

// Plot is a figure of one kind's models. Every run with such a model draws it, and a [plot] section can choose among them.
type Plot struct {
	Name string
	// Shows, unless nil, picks among the kind's models. Otherwise says why one is not shown, such as "is not tuned".
	Shows     func(Learner) bool
	Otherwise string
	Draw      func(*section.Drawing, Results) report.Figure
}
