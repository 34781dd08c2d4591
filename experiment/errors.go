package experiment

import (
	"errors"
	"fmt"

	"github.com/aggsim/aggsim/experiment/internal/store"
)

// InputError is a request that was refused before any work, and left the folder as it was.
type InputError struct{ Err error }

func (e *InputError) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *InputError) Unwrap() error { return e.Err }

func refuse(format string, args ...any) error { return &InputError{fmt.Errorf(format, args...)} }

// exported turns a refusal by the store into an [InputError].
func exported(err error) error {
	if refusal, ok := errors.AsType[*store.Refusal](err); ok {
		return &InputError{refusal.Err}
	}
	return err
}
