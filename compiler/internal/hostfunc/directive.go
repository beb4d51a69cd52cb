package hostfunc

import (
	"context"
	"errors"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/tools/go/packages"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// spec is the text of a directive: //xacml:VERB ID [(PARAM, ...) RESULT].
type spec struct {
	verb, id string
	// result is empty if the directive names no data types.
	params []string
	result string
}

// directive is a spec on a Go function.
type directive struct {
	spec
	pkg     *packages.Package
	comment *ast.Comment
	decl    *ast.FuncDecl
}

var (
	verbs = []string{"function", "datatype", "algorithm"}
	// directiveLike also matches a directive that a space has made an ordinary comment.
	directiveLike = regexp.MustCompile(`^//(xacml:|\s+xacml:(function|datatype|algorithm)\s+\S+\s*(\(|$))`)
	typeList      = regexp.MustCompile(`^\(([^()]*)\)\s*([^\s(),]+)$`)
)

func cutWord(text string) (word, rest string) {
	if i := strings.IndexFunc(text, unicode.IsSpace); i >= 0 {
		return text[:i], strings.TrimSpace(text[i:])
	}
	return text, ""
}

func parseSpec(comment string) (spec, error) {
	var s spec
	rest, ok := strings.CutPrefix(comment, "//xacml:")
	if !ok {
		return s, errors.New("a directive has no space after the //")
	}
	s.verb, rest = cutWord(rest)
	s.id, rest = cutWord(rest)
	switch {
	case !slices.Contains(verbs, s.verb):
		return s, errors.New("unknown directive " + diag.Quote(s.verb) + ", not one of function, datatype, algorithm" + diag.DidYouMean(s.verb, verbs))
	case s.id == "" || strings.ContainsAny(s.id, `()"`):
		return s, errors.New("//xacml:" + s.verb + " must be followed by the identifier that policies use, unquoted and on its own")
	case rest == "":
		return s, nil
	case s.verb != "function":
		return s, errors.New("unexpected " + diag.Quote(rest) + " after the identifier")
	}
	m := typeList.FindStringSubmatch(rest)
	if m == nil {
		return s, errors.New("after the identifier, expected data types such as (anyURI, string) boolean, not " + diag.Quote(rest))
	}
	if s.result = m[2]; strings.TrimSpace(m[1]) != "" {
		for param := range strings.SplitSeq(m[1], ",") {
			s.params = append(s.params, strings.TrimSpace(param))
		}
	}
	return s, nil
}

// directives returns the well-formed directives of a package, and reports the others.
func (f *finder) directives(pkg *packages.Package) []directive {
	var found []directive
	for _, file := range pkg.Syntax {
		documented := map[*ast.CommentGroup]*ast.FuncDecl{}
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok {
				documented[decl.Doc] = decl
			}
		}
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if d := (directive{pkg: pkg, comment: comment, decl: documented[group]}); directiveLike.MatchString(comment.Text) && f.parse(&d) {
					found = append(found, d)
				}
			}
		}
	}
	return found
}

func (f *finder) parse(d *directive) bool {
	var err error
	switch d.spec, err = parseSpec(d.comment.Text); {
	case err != nil:
		f.errorf(d.pkg, d.comment, "%v", err)
	case d.decl == nil:
		f.errorf(d.pkg, d.comment, "//xacml:%s must stand directly above a function", d.verb)
	case d.decl.Recv != nil:
		f.errorf(d.pkg, d.decl.Name, "%s is a method; generated code can only call a function", d.decl.Name)
	case !d.decl.Name.IsExported():
		f.errorf(d.pkg, d.decl.Name, "%s is not exported, so generated code cannot call it", d.decl.Name)
	case d.decl.Type.TypeParams != nil:
		f.errorf(d.pkg, d.decl.Name, "%s is generic; mark a function that instantiates it", d.decl.Name)
	default:
		return f.checkUnique(d)
	}
	return false
}

// checkUnique checks that no other directive and nothing built in has the directive's identifier.
func (f *finder) checkUnique(d *directive) bool {
	key, pos := [2]string{d.verb, d.id}, f.pos(d.pkg.Fset.Position(d.comment.Pos()))
	builtIn := function.Lookup(d.id)
	if first, twice := f.declared[key]; twice {
		f.list.Errorf(pos, code, "%s is also declared at %s", diag.Quote(d.id), first)
		return false
	}
	if d.verb == "function" && builtIn != nil && !builtIn.Replaceable || d.verb == "datatype" && xacml.KindOf(d.id) != xacml.KindCustom {
		f.list.Errorf(pos, code, "%s is built in and cannot be replaced", diag.Quote(d.id))
		return false
	}
	f.declared[key] = pos
	return true
}

// declareAll declares the functions last, since they may use any package's data types.
func (f *finder) declareAll(ctx context.Context, directives []directive) {
	for _, d := range directives {
		switch d.verb {
		case "datatype":
			if f.hasSignature(d, "func(string) (string, error)") {
				f.addDataType(ctx, d)
			}
		case "algorithm":
			if f.hasSignature(d, "func(context.Context, []xacml.CombinerParameter, []xacml.Child) (xacml.Decision, error)") {
				f.addAlgorithm(d)
			}
		}
	}
	for _, d := range directives {
		if d.verb == "function" {
			f.declareFunction(d)
		}
	}
}

func (d directive) symbol() function.Symbol {
	return function.Symbol{Package: d.pkg.PkgPath, Name: d.decl.Name.Name}
}

func (d directive) signature() *types.Signature {
	return d.pkg.TypesInfo.Defs[d.decl.Name].(*types.Func).Signature()
}
