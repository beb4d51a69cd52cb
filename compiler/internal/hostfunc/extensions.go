// The marked functions can be written out as the options of an engine. The helper program serves
// those, and gen --extensions adds them to the generated package for an interpreter to use:
//
//	func Extensions() []xacml.Option {
//		return []xacml.Option{
//			xacml.WithDataType(xacml.DataType{ID: "urn:example:colour", Normalize: host.Colour}),
//			xacml.WithFunction(xacml.Function{
//				ID: "urn:example:is-even", Params: …, Result: …,
//				Call: func(ctx context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
//					result := host.IsEven(args[0][0].Integer())
//					return []xacml.Value{xacml.BooleanValue(result)}, nil
//				},
//			}),
//		}
//	}

package hostfunc

import (
	"bytes"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const convertSource = `// convertBag converts each element. An empty bag is nil.
func convertBag[From, To any](bag []From, convert func(From) To) (converted []To) {
	for _, element := range bag {
		converted = append(converted, convert(element))
	}
	return converted
}`

// GoFile returns a file for the generated package that declares func Extensions() []xacml.Option.
func (p *Packages) GoFile(pkg string) (gen.File, error) {
	var all []marked
	for _, h := range p.helpers {
		all = append(all, h.marked...)
	}
	content, err := generateExtensions(pkg, all)
	return gen.File{Name: "xacml_extensions.go", Content: content}, err
}

func generateExtensions(pkg string, all []marked) ([]byte, error) {
	file := jen.NewFile(pkg)
	file.HeaderComment(gen.Header)
	file.ImportName(valueType.Package, "xacml")
	var (
		options     []jen.Code
		hasFunction bool
	)
	for _, m := range all {
		// The package's own name might be that of a variable here.
		file.ImportAlias(m.Func.Package, "host")
		options, hasFunction = append(options, m.option()), hasFunction || m.verb == "function"
	}
	file.Comment("Extensions returns the marked functions, data types and algorithms as options. New needs none of")
	file.Comment("them. They are for a program that also loads policies at run time.")
	file.Func().Id("Extensions").Params().Index().Add(xacmlName("Option")).Block(jen.Return(jen.Index().Add(xacmlName("Option")).Custom(multiline, options...)))
	if hasFunction {
		file.Line().Id(convertSource)
	}
	var source bytes.Buffer
	err := file.Render(&source)
	// The one standard import gets a group of its own.
	return bytes.Replace(source.Bytes(), []byte("\t\"context\"\n"), []byte("\t\"context\"\n\n"), 1), err
}

var multiline = jen.Options{Open: "{", Close: "}", Separator: ",", Multi: true}

func xacmlName(name string) *jen.Statement { return jen.Qual(valueType.Package, name) }

func qualified(s function.Symbol) *jen.Statement {
	if s.Package == "" {
		return jen.Id(s.Name)
	}
	return jen.Qual(s.Package, s.Name)
}

func field(name string, value jen.Code) jen.Code { return jen.Id(name).Op(":").Add(value) }

func (m marked) option() jen.Code {
	id := field("ID", jen.Lit(m.id))
	switch m.verb {
	case "datatype":
		return xacmlName("WithDataType").Call(xacmlName("DataType").Values(id, field("Normalize", qualified(m.Func))))
	case "algorithm":
		return xacmlName("WithAlgorithm").Call(xacmlName("Algorithm").Values(id, field("Combine", qualified(m.Func))))
	}
	var params []jen.Code
	for _, param := range m.signature.Params {
		params = append(params, paramLiteral(param))
	}
	fields := []jen.Code{id, field("Params", jen.Index().Add(xacmlName("Param")).Custom(multiline, params...))}
	if m.signature.Variadic {
		fields = append(fields, field("Variadic", jen.True()))
	}
	fields = append(fields, field("Result", xacmlName("Param").Add(paramLiteral(m.signature.Result))), field("Call", m.adapter()))
	return xacmlName("WithFunction").Call(xacmlName("Function").Custom(multiline, fields...))
}

func paramLiteral(param xacml.Param) jen.Code {
	fields := []jen.Code{field("DataType", jen.Lit(param.DataType))}
	if param.Bag {
		fields = append(fields, field("Bag", jen.True()))
	}
	return jen.Values(fields...)
}

// adapter returns the Call of an xacml.Function that calls the marked function.
func (m marked) adapter() jen.Code {
	values := jen.Index().Add(xacmlName("Value"))
	var args []jen.Code
	if m.Context {
		args = append(args, jen.Id("ctx"))
	}
	for i, param := range m.signature.Params {
		if !m.signature.Variadic || i < len(m.signature.Params)-1 {
			args = append(args, toGo(jen.Id("args").Index(jen.Lit(i)), param))
			continue
		}
		goType := qualified(nativeOf(param).Type)
		if param.Bag {
			goType = jen.Index().Add(goType)
		}
		each := jen.Func().Params(jen.Id("arg").Add(values)).Add(goType).Block(jen.Return(toGo(jen.Id("arg"), param)))
		args = append(args, jen.Id("convertBag").Call(jen.Id("args").Index(jen.Lit(i).Op(":")), each).Op("..."))
	}
	results, err := jen.Id("result"), jen.Nil()
	if m.Error {
		results, err = jen.List(results, jen.Id("err")), jen.Id("err")
	}
	return jen.Func().Params(jen.Id("ctx").Qual("context", "Context"), jen.Id("args").Index().Add(values)).Params(values, jen.Error()).Block(
		results.Op(":=").Add(qualified(m.Func)).Call(args...),
		jen.Return(fromGo(jen.Id("result"), m.signature.Result), err),
	)
}

func nativeOf(param xacml.Param) function.NativeType {
	return function.Native(xacml.KindOf(param.DataType))
}

// toGo converts a []xacml.Value to the Go type of a parameter.
func toGo(values *jen.Statement, param xacml.Param) jen.Code {
	switch unwrap := nativeOf(param).Unwrap; {
	case unwrap == "" && param.Bag:
		return values
	case unwrap == "":
		return values.Index(jen.Lit(0))
	case param.Bag:
		return jen.Id("convertBag").Call(values, xacmlName("Value").Dot(unwrap))
	default:
		return values.Index(jen.Lit(0)).Dot(unwrap).Call()
	}
}

// fromGo converts the Go type of a result to a []xacml.Value.
func fromGo(result *jen.Statement, param xacml.Param) jen.Code {
	var wrap *jen.Statement
	if native := nativeOf(param); native.WrapMethod != "" {
		wrap = qualified(native.Type).Dot(native.WrapMethod)
	} else if native.WrapFunc.Name != "" {
		wrap = qualified(native.WrapFunc)
	}
	switch {
	case wrap != nil && param.Bag:
		return jen.Id("convertBag").Call(result, wrap)
	case param.Bag:
		return result
	case wrap != nil:
		result = wrap.Call(result)
	}
	return jen.Index().Add(xacmlName("Value")).Values(result)
}
