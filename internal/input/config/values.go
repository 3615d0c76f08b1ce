package config

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/evallab/evallab/internal/input/text"
)

// Type turns a TOML value into a T, or says what is wrong with it.
type Type[T any] func(value any) (T, error)

// Get reads a key, and returns fallback if it is not set or is wrong.
func Get[T any](t *Table, key string, as Type[T], fallback T) T {
	result := fallback
	if n := t.node.child(key); n != nil {
		if value, err := as(n.value); err != nil {
			t.document.fail(n, "%v", err)
		} else {
			result = value
		}
	}
	t.resolved[key] = result
	return result
}

// Path reads a file name, which is relative to the config file that holds it.
func (t *Table) Path(key string) string { return t.Locate(key, Get(t, key, String, "")) }

// Paths reads one such name or a list of them.
func (t *Table) Paths(key string) (paths []string) {
	for _, path := range Get(t, key, OneOrMore(String), nil) {
		paths = append(paths, t.Locate(key, path))
	}
	return paths
}

// Locate resolves a file name that was read from a key.
func (t *Table) Locate(key, path string) string {
	if n := t.node.child(key); n != nil && !filepath.IsAbs(path) {
		return filepath.Join(n.folder, path)
	}
	return path
}

func exactly[T any](value any, what string) (T, error) {
	typed, ok := value.(T)
	if !ok {
		return typed, fmt.Errorf("must be %s, not %s", what, describe(value))
	}
	return typed, nil
}

// String takes any string.
func String(value any) (string, error) { return exactly[string](value, "a string in quotes") }

// Bool takes true or false.
func Bool(value any) (bool, error) { return exactly[bool](value, "true or false") }

// Int takes a whole number in a range.
func Int(lowest, highest int) Type[int] {
	return func(value any) (int, error) {
		n, err := exactly[int64](value, "a whole number")
		if err == nil && (n < int64(lowest) || n > int64(highest)) {
			err = fmt.Errorf("must be from %d to %d, not %d", lowest, highest, n)
		}
		return int(n), err
	}
}

// Number takes any finite number.
func Number(value any) (float64, error) {
	if n, ok := value.(int64); ok {
		return float64(n), nil
	}
	x, err := exactly[float64](value, "a number")
	if math.IsNaN(x) || math.IsInf(x, 0) {
		err = fmt.Errorf("must be a finite number, not %v", x)
	}
	return x, err
}

// Between takes a number in a range.
func Between(lowest, highest float64) Type[float64] {
	return Where(Number, func(x float64) error {
		if x < lowest || x > highest {
			return fmt.Errorf("must be from %v to %v, not %v", lowest, highest, x)
		}
		return nil
	})
}

// Positive takes a number above 0.
func Positive(value any) (float64, error) {
	x, err := Number(value)
	if err == nil && x <= 0 {
		err = fmt.Errorf("must be above 0, not %v", x)
	}
	return x, err
}

// Duration takes a string such as "1.5s" or "100ms".
func Duration(value any) (time.Duration, error) {
	written, _ := value.(string)
	duration, err := time.ParseDuration(written)
	if err != nil || duration <= 0 {
		return 0, fmt.Errorf(`must be a time above 0 such as "1s" or "100ms", not %s`, describe(value))
	}
	return duration, nil
}

// Parsed takes a string that parse accepts, or a whole number in its place.
func Parsed[T any](parse func(string) (T, error)) Type[T] {
	return func(value any) (parsed T, err error) {
		if n, isNumber := value.(int64); isNumber {
			value = fmt.Sprint(n)
		}
		written, err := String(value)
		if err != nil {
			return parsed, err
		}
		return parse(written)
	}
}

// OneOf takes one of some words.
func OneOf[T ~string](options ...T) Type[T] {
	words := make([]string, len(options))
	for i, option := range options {
		words[i] = string(option)
	}
	return func(value any) (T, error) {
		word, err := String(value)
		if err == nil && !slices.Contains(words, word) {
			err = fmt.Errorf("unknown value %s; %s", text.Quote(word), text.Suggest(word, words))
		}
		return T(word), err
	}
}

// List takes a list of some type.
func List[T any](item Type[T]) Type[[]T] {
	return func(value any) ([]T, error) {
		items, err := exactly[[]any](value, "a list in square brackets")
		list := make([]T, len(items))
		for i := range items {
			if list[i], err = item(items[i]); err != nil {
				return nil, fmt.Errorf("item %d: %w", i+1, err)
			}
		}
		return list, err
	}
}

// OneOrMore takes a list that is not empty, or a single item.
func OneOrMore[T any](item Type[T]) Type[[]T] {
	return func(value any) ([]T, error) {
		switch items, isList := value.([]any); {
		case !isList:
			one, err := item(value)
			return []T{one}, err
		case len(items) == 0:
			return nil, errors.New("must not be empty")
		default:
			return List(item)(value)
		}
	}
}

// AnyNumber is [OneOrMore] that also takes an empty list, so that a sweep can try none.
func AnyNumber[T any](item Type[T]) Type[[]T] {
	return func(value any) ([]T, error) {
		if items, isList := value.([]any); isList && len(items) == 0 {
			return nil, nil
		}
		return OneOrMore(item)(value)
	}
}

// Set takes a list with at least one item, and none twice.
func Set[T comparable](item Type[T]) Type[[]T] {
	return Where(List(item), func(list []T) error {
		if len(list) == 0 {
			return errors.New("must not be empty")
		}
		for i, x := range list {
			if slices.Contains(list[:i], x) {
				return fmt.Errorf("lists %v twice", x)
			}
		}
		return nil
	})
}

// Where narrows a type by a check.
func Where[T any](base Type[T], check func(T) error) Type[T] {
	return func(value any) (T, error) {
		typed, err := base(value)
		if err == nil {
			err = check(typed)
		}
		return typed, err
	}
}
