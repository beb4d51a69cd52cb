package xacml

import "slices"

// The standard status codes.
const (
	StatusOK               = "urn:oasis:names:tc:xacml:1.0:status:ok"
	StatusMissingAttribute = "urn:oasis:names:tc:xacml:1.0:status:missing-attribute"
	StatusSyntaxError      = "urn:oasis:names:tc:xacml:1.0:status:syntax-error"
	StatusProcessingError  = "urn:oasis:names:tc:xacml:1.0:status:processing-error"
)

// Status says why a decision is Indeterminate. It is immutable, and its zero value is OK.
type Status struct{ failure *failure }

type failure struct {
	code    string
	cause   error
	missing []AttributeName
}

// NewStatus returns a status that is not OK. The text of cause is its message.
func NewStatus(code string, cause error, missing ...AttributeName) Status {
	return Status{&failure{code: code, cause: cause, missing: slices.Clone(missing)}}
}

// OK reports whether nothing failed.
func (s Status) OK() bool { return s.failure == nil }

// Code returns the status code, such as [StatusMissingAttribute].
func (s Status) Code() string {
	if s.OK() {
		return StatusOK
	}
	return s.failure.code
}

// Err returns the cause, which wraps the error of a finder or host function. It is nil when OK.
func (s Status) Err() error {
	if s.OK() {
		return nil
	}
	return s.failure.cause
}

// Message describes the cause. It is empty when OK.
func (s Status) Message() string {
	if err := s.Err(); err != nil {
		return err.Error()
	}
	return ""
}

// Missing returns the attributes whose absence caused a [StatusMissingAttribute].
func (s Status) Missing() []AttributeName {
	if s.OK() {
		return nil
	}
	return slices.Clone(s.failure.missing)
}

// String returns the code, followed by the message if there is one.
func (s Status) String() string {
	if s.OK() {
		return StatusOK
	}
	return s.Code() + ": " + s.Message()
}
