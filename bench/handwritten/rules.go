package handwritten

import (
	"slices"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func rules(w workload.Rules) func(int) xacml.Decision {
	type rule struct {
		effect   xacml.Decision
		minLevel int
	}
	byTarget, accesses, firstWins := map[workload.Target][]rule{}, w.Accesses(), w.Algorithm == workload.FirstApplicable
	for _, r := range w.List() {
		byTarget[r.Target] = append(byTarget[r.Target], rule{r.Effect, r.MinLevel})
	}
	return func(i int) xacml.Decision {
		a, decision := &accesses[i], xacml.NotApplicable
		for _, rule := range byTarget[a.Target] {
			if a.Level >= rule.minLevel {
				if decision = rule.effect; firstWins || decision == xacml.Deny {
					break
				}
			}
		}
		return decision
	}
}

// ranges cuts the number line at every bound, and searches for the piece.
func ranges(w workload.Ranges) func(int) xacml.Decision {
	list, amounts := w.List(), w.Amounts()
	var cuts []int
	for _, r := range list {
		cuts = append(cuts, r.Low, r.High)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	piece := func(amount int) int {
		at, _ := slices.BinarySearch(cuts, amount+1)
		return at
	}
	decisions := slices.Repeat([]xacml.Decision{xacml.NotApplicable}, len(cuts)+1)
	for _, r := range slices.Backward(list) {
		for at := piece(r.Low); at < piece(r.High); at++ {
			decisions[at] = r.Effect
		}
	}
	return func(i int) xacml.Decision { return decisions[piece(amounts[i])] }
}

// prefixes knows that every prefix is a folder, and looks up each folder of the path.
func prefixes(w workload.Prefixes) func(int) xacml.Decision {
	byFolder, paths := map[string]xacml.Decision{}, w.Paths()
	for _, p := range w.List() {
		if byFolder[p.Text] != xacml.Deny {
			byFolder[p.Text] = p.Effect
		}
	}
	return func(i int) xacml.Decision {
		path, decision := paths[i], xacml.NotApplicable
		for end := 1; end < len(path) && decision != xacml.Deny; end++ {
			if path[end] == '/' {
				if effect, ok := byFolder[path[:end+1]]; ok {
					decision = effect
				}
			}
		}
		return decision
	}
}

func apps(w workload.Apps) func(int) xacml.Decision {
	byApp, filings := map[workload.AppID][]workload.AppRule{}, w.Filings()
	for _, app := range w.List() {
		byApp[app.AppID] = app.Rules
	}
	return func(i int) xacml.Decision {
		f := &filings[i]
		held := func(role string) bool { return slices.Contains(f.Roles, role) }
		for _, rule := range byApp[f.AppID] {
			if slices.Contains(rule.Actions, f.Action) && (rule.Tasks == nil || slices.Contains(rule.Tasks, f.Task)) &&
				(rule.Roles == nil && f.SubjectOrg == f.Org || slices.ContainsFunc(rule.Roles, held)) {
				return xacml.Permit
			}
		}
		return xacml.NotApplicable
	}
}
