package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// Memo keeps the value of a variable for the rest of a decision.
type Memo[T any] struct {
	value   T
	failure xacml.Status
	known   bool
}

// Due reports whether the variable must be evaluated now, and its value given to Keep.
func (m *Memo[T]) Due(c *Context) bool { return !m.known && !c.Failed() }

// Keep takes the variable's value, or its failure.
func (m *Memo[T]) Keep(c *Context, value T) {
	m.value, m.failure, m.known = value, c.TakeFailure(), true
}

// Value returns the variable's value, or fails as it did.
func (m *Memo[T]) Value(c *Context) T {
	if !m.failure.OK() {
		c.Fail(m.failure)
	}
	return m.value
}

// Shared keeps the outcome of a policy that several sets refer to for the rest of a decision.
type Shared struct {
	Outcome Outcome
	known   bool
}

// Due reports whether the policy must be evaluated now. If not, the failure of its target is
// already part of Outcome.
func (s *Shared) Due(c *Context) bool {
	if s.known {
		c.TakeFailure()
		return false
	}
	s.known = true
	return true
}

// Recall returns memo number n from the heap. It serves a policy with too many memos to keep on the stack.
func Recall[T any](c *Context, n int) *T {
	cold := c.ensureCold()
	memo, ok := cold.memos[n].(*T)
	if !ok {
		if cold.memos == nil {
			cold.memos = make(map[int]any)
		}
		memo = new(T)
		cold.memos[n] = memo
	}
	return memo
}
