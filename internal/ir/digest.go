package ir

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Digest is equal for two expressions when they are written alike, variables expanded.
type Digest [16]byte

// String returns the digest in hexadecimal.
func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// Digests computes digests, and remembers those of calls and variables so that a whole tree takes linear time.
type Digests map[Expr]Digest

// Of returns the digest of e.
func (known Digests) Of(e Expr) Digest {
	if digest, ok := known[e]; ok {
		return digest
	}
	var text []byte
	switch e := e.(type) {
	case *Ref:
		known[e.Variable.Value] = known.Of(e.Variable.Value)
		return known[e.Variable.Value]
	case *Literal:
		text = AppendValueKey(appendFields(text, "literal"), e.Value)
	case *Set:
		text = appendFields(text, "set", e.DataType)
		for _, value := range e.Values {
			text = AppendValueKey(text, value)
		}
	case *Designator, *Selector:
		text = AppendSourceKey(text, e)
	case *Apply:
		text = appendFields(text, "apply", e.Func.ID, e.Called().ID)
	case *In:
		text = appendFields(text, "in")
	case *Quantified:
		text = appendFields(text, e.Quantifier.String(), e.Iterator.ID)
	case *IteratorRef:
		text = appendFields(text, "iterator", e.Iterator.ID, e.Iterator.DataType)
	}
	operands := Operands(e)
	for _, operand := range operands {
		digest := known.Of(operand)
		text = append(text, digest[:]...)
	}
	sum := sha256.Sum256(text)
	digest := Digest(sum[:len(Digest{})])
	if len(operands) > 0 {
		known[e] = digest
	}
	return digest
}

// AppendValueKey appends text that is the same for two values only if they are spelt alike.
func AppendValueKey(key []byte, value xacml.Value) []byte {
	if value.IsXML() {
		key = appendFields(key, "xml")
	}
	path := value.XPathExpression()
	return appendFields(key, value.DataType(), value.String(), path.Category, path.Namespaces)
}

// AppendSourceKey appends text that identifies a *Designator or a *Selector.
func AppendSourceKey(key []byte, source Expr) []byte {
	if s, ok := source.(*Selector); ok {
		return appendFields(key, "selector", s.Path.Path, s.Path.Category, s.Path.Namespaces,
			s.ContextSelectorID, s.DataType, strconv.FormatBool(s.MustBePresent))
	}
	d := source.(*Designator)
	return appendFields(key, "designator", d.Name.Category, d.Name.ID, d.Name.DataType, d.Name.Issuer,
		strconv.FormatBool(d.MustBePresent))
}

func appendFields(key []byte, fields ...string) []byte {
	for _, field := range fields {
		key = append(append(strconv.AppendInt(key, int64(len(field)), 10), ':'), field...)
	}
	return key
}
