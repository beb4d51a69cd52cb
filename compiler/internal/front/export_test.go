package front

import (
	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/link"
	"github.com/xacmlc/xacmlc/compiler/internal/xmlpolicy"
)

// The limits of the stages, which the tests reach through Load.
const (
	MaxNesting         = xmlpolicy.MaxNesting
	MaxAttributes      = xmlpolicy.MaxAttributes
	MaxExpressionDepth = check.MaxExpressionDepth
	MaxPolicyDepth     = link.MaxPolicyDepth
)
