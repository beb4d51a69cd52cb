package front

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"maps"
	"slices"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// sealer walks the linked tree once. It writes an unambiguous encoding of the tree's meaning for
// the fingerprint, notes the custom data types in use, and gives their values their canonical form.
//
// Generated packages carry the fingerprint, so a change to the encoding makes them all stale.
type sealer struct {
	*loader
	out *bufio.Writer
	// numbers holds the policies already written. A later use writes only the number.
	numbers map[*ir.Policy]int
	used    map[string]bool
}

func (l *loader) seal(root *ir.Policy) *ir.Program {
	hash := sha256.New()
	s := &sealer{loader: l, out: bufio.NewWriter(hash), numbers: map[*ir.Policy]int{}, used: map[string]bool{}}
	s.policy(root)
	_ = s.out.Flush() // a hash never fails
	program := &ir.Program{Root: root, Fingerprint: hex.EncodeToString(hash.Sum(nil))}
	for _, id := range slices.Sorted(maps.Keys(s.used)) {
		program.DataTypes = append(program.DataTypes, l.dataTypes[id].Extension)
	}
	return program
}

func (s *sealer) number(n int) {
	_, _ = s.out.Write(binary.AppendUvarint(s.out.AvailableBuffer(), uint64(n)))
}

func (s *sealer) texts(texts ...string) {
	for _, text := range texts {
		s.number(len(text))
		_, _ = s.out.WriteString(text)
	}
}

func (s *sealer) flags(flags ...bool) {
	bits := 0
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	s.number(bits)
}

func (s *sealer) policy(policy *ir.Policy) {
	number := s.numbers[policy]
	if s.number(number); number != 0 {
		return
	}
	s.numbers[policy] = len(s.numbers) + 1
	s.flags(policy.IsSet, policy.Synthetic, policy.Legacy)
	s.texts(policy.Version)
	s.header(&policy.Header)
	s.number(int(policy.Algorithm))
	s.number(len(policy.Children))
	if custom := policy.Custom; custom != nil {
		s.texts(custom.ID)
		s.parameters(custom.Parameters)
		for _, parameters := range custom.ChildParameters {
			s.parameters(parameters)
		}
	}
	s.number(len(policy.Variables))
	for _, v := range policy.Variables {
		s.texts(v.ID)
		s.expression(v.Value)
	}
	for _, child := range policy.Children {
		switch child := child.(type) {
		case *ir.Policy:
			s.policy(child)
		case *ir.Rule:
			s.header(&child.Header)
			s.texts(child.Effect.String())
			s.expression(child.Condition)
		}
	}
}

func (s *sealer) parameters(parameters []xacml.CombinerParameter) {
	s.number(len(parameters))
	for i := range parameters {
		s.texts(parameters[i].Name)
		s.value(&parameters[i].Value)
	}
}

func (s *sealer) header(h *ir.Header) {
	s.texts(h.ID)
	s.flags(h.Target.Legacy)
	s.number(len(h.Target.AnyOfs))
	for _, anyOf := range h.Target.AnyOfs {
		s.number(len(anyOf))
		for _, allOf := range anyOf {
			s.number(len(allOf))
			for _, match := range allOf {
				s.function(match.Func)
				s.expression(match.Value)
				s.expression(match.Source)
			}
		}
	}
	s.number(len(h.Duties))
	for _, duty := range h.Duties {
		s.texts(duty.ID, duty.On.String())
		s.flags(duty.IsAdvice)
		s.number(len(duty.Assignments))
		for _, a := range duty.Assignments {
			s.texts(a.ID, a.Category, a.Issuer)
			s.expression(a.Value)
		}
	}
}

func (s *sealer) expression(e ir.Expr) {
	switch e := e.(type) {
	case nil:
		s.texts("")
	case *ir.Literal:
		s.texts("literal")
		s.value(&e.Value)
	case *ir.Designator:
		s.texts("designator", e.Name.Category, e.Name.ID, e.Name.Issuer)
		s.dataType(e.Name.DataType)
		s.flags(e.MustBePresent)
	case *ir.Selector:
		s.texts("selector", e.Path.Path, e.Path.Category, e.Path.Namespaces, e.ContextSelectorID)
		s.dataType(e.DataType)
		s.flags(e.MustBePresent)
	case *ir.Ref:
		s.texts("variable", e.Variable.ID)
	case *ir.IteratorRef:
		s.texts("iterator", e.Iterator.ID)
	case *ir.Quantified:
		s.texts(e.Quantifier.String(), e.Iterator.ID)
		s.expression(e.Domain)
		s.expression(e.Body)
	case *ir.Apply:
		s.texts("apply")
		s.function(e.Func)
		s.function(e.Inner)
		s.dataType(e.Result.DataType)
		s.flags(e.Result.Bag)
		s.number(len(e.Args))
		for _, arg := range e.Args {
			s.expression(arg)
		}
	}
}

func (s *sealer) function(f *function.Function) {
	if f == nil {
		s.texts("")
	} else {
		s.texts(f.ID)
	}
}

func (s *sealer) dataType(id string) {
	s.texts(id)
	if _, custom := s.dataTypes[id]; custom {
		s.used[id] = true
	}
}

func (s *sealer) value(v *xacml.Value) {
	if v.IsXML() {
		s.texts("xml")
	}
	s.dataType(v.DataType())
	s.texts(v.String())
	switch v.Kind() {
	case xacml.KindXPathExpression:
		s.texts(v.XPathExpression().Category, v.XPathExpression().Namespaces)
	case xacml.KindCustom:
		if canonical, ok := s.normalized[customValue{v.DataType(), v.Text()}]; ok {
			*v = canonical
		}
	}
}
