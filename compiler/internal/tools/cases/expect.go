package cases

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// expectation is what a case of a table wants. What is nil is not checked.
type expectation struct {
	decision             xacml.Decision
	policy, rule, status *string
	obligations, advice  []wantedDuty
}

type wantedDuty struct {
	id string
	// assignments is nil if they are not checked.
	assignments []wantedAssignment
}

type wantedAssignment struct{ id, text string }

var (
	decisions = []xacml.Decision{xacml.Permit, xacml.Deny, xacml.NotApplicable, xacml.Indeterminate}
	statuses  = []string{"ok", "missing-attribute", "syntax-error", "processing-error"}
)

func (t *table) expectation(n *yaml.Node, fields map[string]*yaml.Node) (want expectation) {
	optional := func(key string) *string {
		if fields[key] != nil {
			if text, ok := t.text(fields[key], key); ok {
				return &text
			}
		}
		return nil
	}
	var names []string
	for _, decision := range decisions {
		names = append(names, decision.String())
	}
	switch decision := optional("decision"); {
	case fields["decision"] == nil:
		t.errorf(n, `the case does not say which "decision" it wants: %s`, strings.Join(names, ", "))
	case decision == nil:
	case !slices.Contains(names, *decision):
		t.errorf(fields["decision"], "unknown decision %s%s", diag.Quote(*decision), choices(*decision, names))
	default:
		want.decision = decisions[slices.Index(names, *decision)]
	}
	want.policy, want.rule, want.status = optional("policy"), optional("rule"), optional("status")
	if status := want.status; status != nil && !strings.Contains(*status, ":") && !slices.Contains(statuses, *status) {
		t.errorf(fields["status"], "unknown status %s%s", diag.Quote(*status), choices(*status, statuses))
	}
	want.obligations, want.advice = t.duties(fields["obligations"], "an obligation"), t.duties(fields["advice"], "advice")
	return want
}

// duties reads ids, and mappings from an id to its assignments.
func (t *table) duties(n *yaml.Node, what string) []wantedDuty {
	if n == nil {
		return nil
	}
	duties := []wantedDuty{}
	for _, item := range items(n) {
		if !isMapping(item) {
			id, _ := t.text(item, what)
			duties = append(duties, wantedDuty{id: id})
			continue
		}
		for _, e := range t.entries(item, what) {
			duty := wantedDuty{id: e.name, assignments: []wantedAssignment{}}
			for _, assignment := range t.entries(e.value, "the assignments of "+diag.Quote(e.name)) {
				for _, value := range items(assignment.value) {
					text, _ := t.text(value, "the assignment "+diag.Quote(assignment.name))
					duty.assignments = append(duty.assignments, wantedAssignment{assignment.name, text})
				}
			}
			duties = append(duties, duty)
		}
	}
	return duties
}

// check returns a line for each way in which a result is not the wanted one. The time of
// the decision gives its location to dates and times without a zone.
func (want *expectation) check(got xacml.Result, now time.Time) (faults []string) {
	differs := func(what, got, want string) {
		faults = append(faults, fmt.Sprintf("%s: got %s, want %s", what, got, want))
	}
	if got.Decision != want.decision {
		differs("decision", got.Decision.String(), want.decision.String())
		return faults
	}
	for _, field := range []struct {
		what, got string
		want      *string
	}{{"policy", got.PolicyID, want.policy}, {"rule", got.RuleID, want.rule}, {"status", got.Status.Code(), want.status}} {
		if field.want != nil && !matchesName(field.got, *field.want) {
			differs(field.what, strconv.Quote(field.got), strconv.Quote(*field.want))
		}
	}
	duties := func(what string, got []xacml.Duty, want []wantedDuty) {
		if want != nil && !sameDuties(got, want, now) {
			differs(what, formatDuties(asWanted(got)), formatDuties(want))
			faults = append(faults, mistypedAssignments(got, want)...)
		}
	}
	duties("obligations", got.Obligations(), want.obligations)
	duties("advice", got.Advice(), want.advice)
	return faults
}

// mistypedAssignments returns a line for each wanted value that is not of the type that the policy assigned.
func mistypedAssignments(got []xacml.Duty, want []wantedDuty) (faults []string) {
	for _, wanted := range want {
		i := slices.IndexFunc(got, func(duty xacml.Duty) bool { return matchesName(duty.ID, wanted.id) })
		if i < 0 {
			continue
		}
		for _, w := range wanted.assignments {
			if j := slices.IndexFunc(got[i].Assignments, func(a xacml.Assignment) bool { return matchesName(a.ID, w.id) }); j >= 0 {
				if _, err := parseValue(got[i].Assignments[j].Value.DataType(), w.text); err != nil {
					faults = append(faults, fmt.Sprintf("assignment %s: %v", diag.Quote(w.id), err))
				}
			}
		}
	}
	return faults
}

// matchesName reports whether a name is an identifier, or an ending of it if that is a URI.
func matchesName(id, name string) bool {
	return id == name || strings.Contains(id, ":") && slices.Contains(shortname.Endings(id), name)
}

func sameDuties(got []xacml.Duty, want []wantedDuty, now time.Time) bool {
	sameAssignment := func(got xacml.Assignment, want wantedAssignment) bool {
		value, err := parseValue(got.Value.DataType(), want.text)
		return matchesName(got.ID, want.id) && err == nil && valueKey(value, now) == valueKey(got.Value, now)
	}
	return hasPerfectMatching(got, want, func(got xacml.Duty, want wantedDuty) bool {
		return matchesName(got.ID, want.id) && (want.assignments == nil || hasPerfectMatching(got.Assignments, want.assignments, sameAssignment))
	})
}

// hasPerfectMatching reports whether got and want can be paired one to one so that each pair fits. A short
// name may fit several identifiers, so this is bipartite matching, by augmenting paths.
func hasPerfectMatching[G, W any](got []G, want []W, fits func(G, W) bool) bool {
	if len(got) != len(want) {
		return false
	}
	// owner[g] is 1 more than the index of the wanted item that is paired with got[g].
	owner, tried := make([]int, len(got)), make([]int, len(got))
	var augment func(w, round int) bool
	augment = func(w, round int) bool {
		for offset := range got {
			if g := (w + offset) % len(got); tried[g] != round && fits(got[g], want[w]) {
				if tried[g] = round; owner[g] == 0 || augment(owner[g]-1, round) {
					owner[g] = w + 1
					return true
				}
			}
		}
		return false
	}
	for w := range want {
		if !augment(w, w+1) {
			return false
		}
	}
	return true
}

// valueKey returns text that is the same for two spellings of one value. As in a decision, a date
// without a zone is read in now's location, and a time of day at now's offset.
func valueKey(value xacml.Value, now time.Time) string {
	text := value.String()
	switch value.Kind() {
	case xacml.KindDate:
		text = xacml.DateOf(value.Date().Time(now.Location())).String()
	case xacml.KindDateTime:
		text = value.DateTime().Time(now.Location()).UTC().Format(time.RFC3339Nano)
	case xacml.KindTime:
		text = value.Time().Time(time.FixedZone(now.Zone())).UTC().Format("15:04:05.999999999Z")
	}
	return shortname.Type(value.DataType()) + " " + strconv.Quote(text)
}

func asWanted(duties []xacml.Duty) (wanted []wantedDuty) {
	for _, duty := range duties {
		w := wantedDuty{id: duty.ID}
		for _, a := range duty.Assignments {
			w.assignments = append(w.assignments, wantedAssignment{a.ID, a.Value.String()})
		}
		wanted = append(wanted, w)
	}
	return wanted
}

func formatDuties(duties []wantedDuty) string {
	var texts []string
	for _, duty := range duties {
		var assignments []string
		for _, a := range duty.assignments {
			assignments = append(assignments, shortname.Word(a.id)+": "+strconv.Quote(a.text))
		}
		text := shortname.Word(duty.id)
		if duty.assignments != nil {
			text += ": {" + strings.Join(assignments, ", ") + "}"
		}
		texts = append(texts, text)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
