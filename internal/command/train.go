package command

import "github.com/sboed/sboed/internal/result"

// Training describes the surrogate of a lab whose request had Retrain set.
func Training(lab *Lab) *result.Training {
	model := lab.model
	return &result.Training{
		Days: lab.days, StateError: model.StateError, JacobianError: model.JacobianError,
		Architecture: string(model.Options.Architecture), TestSamples: model.Options.TestSamples, Record: lab.record(),
	}
}
