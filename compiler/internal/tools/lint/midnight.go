package lint

// XML Schema reads the time 24:00:00 as 00:00:00, the start of the day. No time is before it, and
// the range from 00:00:00 to 24:00:00 is one instant.

import (
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const endOfDay = "24:00:00"

// midnights warns of 24:00:00 as the end of a range, and on either side of a comparison: a Deny of
// what is later than it bounds the day as a Permit of what is earlier does.
func (l *linter) midnights(root *ir.Policy) {
	var (
		source diag.Cursor
		seen   = map[ir.Expr]bool{}
		search func(e ir.Expr, use diag.Related, effect string)
	)
	search = func(e ir.Expr, use diag.Related, effect string) {
		if e = analysis.Definition(e); seen[e] {
			return
		}
		seen[e] = true
		switch e := e.(type) {
		case *ir.Literal:
			if text := e.Value.String(); strings.HasPrefix(text, "00:00:00") || strings.Contains(text, endOfDay) {
				if written := strings.TrimSpace(source.ElementText(e.Pos)); strings.HasPrefix(written, endOfDay) {
					zone := strings.TrimLeft(written[len(endOfDay):], ".0")
					l.warn(e.Pos, codeEndOfDay, use, "%s is read as 00:00:00%s, the start of the day, %s; for the end of the day, write 23:59:59.999999999%s as an inclusive bound",
						written, zone, effect, zone)
				}
			}
		case *ir.Apply:
			if op := e.Func.Op; op == ir.OpFromString || op == ir.OpBag || op == ir.OpOneAndOnly {
				for _, arg := range e.Args {
					search(arg, use, effect)
				}
			}
		default:
		}
	}
	eachCall(root, func(f *ir.Function, args []ir.Expr, pos diag.Pos) {
		if len(f.Params) == 0 || f.Params[0].Kind() != xacml.KindTime {
			return
		}
		use := diag.Related{Pos: pos, Message: "it is given to " + f.Name + " here"}
		switch {
		case f.Op >= ir.OpLess && f.Op <= ir.OpGreaterOrEqual:
			for _, arg := range args {
				search(arg, use, "and no time of that day is before it")
			}
		case f.Op == ir.OpTimeInRange:
			search(args[len(args)-1], use, "so the range holds that instant, and from 00:00:00 nothing else")
		}
	})
}
