package cases

// A pair is a request and the response that it should get, as conformance suites have them:
//
//	IIA001.request.xml    IIA001.response.xml
//
// A pair of JSON Lines files has a case on each line.

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var pairName = regexp.MustCompile(`(?is)^(.*\.|)(request|response)(\.(?:xml|json|jsonl))$`)

// pair reads NAME.request.EXT and NAME.response.EXT, given either. It reports whether path is one.
func (l *loader) pair(path string) bool {
	dir, base := filepath.Split(path)
	parts := pairName.FindStringSubmatch(base)
	if parts == nil {
		return false
	}
	prefix, role, extension := parts[1], parts[2], parts[3]
	isRequest := strings.EqualFold(role, "request")
	otherRole := "request"
	if isRequest {
		otherRole = "response"
	}
	other := dir + prefix + inCaseOf(role, otherRole) + extension
	if _, err := os.Stat(other); err != nil {
		l.failFile(path, "this file has no partner: %s is missing", filepath.Base(other))
		return true
	}
	if !isRequest {
		path, other = other, path
	}
	// Pairs may share a file through links, so the name counts and not what it leads to.
	if !l.firstVisit(path + "\x00") {
		return true
	}
	f := &file{path: path, program: l.Program}
	name := strings.TrimSuffix(prefix, ".")
	if name == "" {
		name = filepath.Base(path)
	}
	if strings.EqualFold(extension, ".jsonl") {
		f.cases = l.linePairs(name, path, other)
	} else if request, ok := l.read(path, MaxPairBytes); ok {
		if response, ok := l.read(other, MaxPairBytes); ok {
			f.cases = []*testCase{l.pairCase(name, wholeFile(path, request), wholeFile(other, response))}
		}
	}
	l.files = append(l.files, f)
	return true
}

// inCaseOf spells a word in the letter case of a model: lower, upper or with a capital.
func inCaseOf(model, word string) string {
	switch model {
	case strings.ToLower(model):
		return word
	case strings.ToUpper(model):
		return strings.ToUpper(word)
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

// message is a request or a response, and where it starts.
type message struct {
	pos  diag.Pos
	data []byte
}

func wholeFile(path string, data []byte) message {
	return message{diag.Start(&diag.File{Path: path}).Pos, data}
}

func (l *loader) linePairs(name, requestPath, responsePath string) (cases []*testCase) {
	requests, responses := l.lines(requestPath), l.lines(responsePath)
	switch {
	case requests == nil || responses == nil:
	case len(requests) > len(responses):
		l.list.Errorf(requests[len(responses)].pos, codeInvalid, "this request has no response: %s has only %d", responsePath, len(responses))
	case len(requests) < len(responses):
		l.list.Errorf(responses[len(requests)].pos, codeInvalid, "this response has no request: %s has only %d", requestPath, len(requests))
	default:
		for i, request := range requests {
			cases = append(cases, l.pairCase(fmt.Sprintf("%s line %d", name, request.pos.Line), request, responses[i]))
		}
	}
	return cases
}

// lines returns the lines that are not blank, or nil after an error.
func (l *loader) lines(path string) (lines []message) {
	source := l.text(path, MaxPairBytes)
	if source == nil {
		return nil
	}
	pos := diag.Pos{File: source, Column: 1}
	for line := range bytes.Lines(source.Text) {
		if pos.Line++; len(bytes.TrimSpace(line)) > 0 {
			lines = append(lines, message{pos, line})
		}
		if len(lines) > MaxLines {
			l.list.Errorf(pos, codeInvalid, "the file has more than the limit of %d lines; split it", MaxLines)
			return nil
		}
	}
	if lines == nil {
		l.failFile(path, "the file is empty")
	}
	return lines
}

func (l *loader) pairCase(name string, request, response message) *testCase {
	results, err := wire.ParseResponse(response.data)
	if err != nil {
		l.list.Errorf(response.pos, codeInvalid, "the response cannot be read: %v", err)
	}
	return &testCase{name: name, pos: request.pos, document: request.data, results: results}
}

// checkResponse compares results in any order. The messages and details of a status are not
// compared, nor is whatever the wanted response leaves out of: status, policy list, resource id.
func checkResponse(response []byte, want []wire.Result, now time.Time) []string {
	got, err := wire.ParseResponse(response)
	if err != nil {
		return []string{"the response cannot be read: " + err.Error()}
	}
	compared := comparison{now: now}
	for _, result := range want {
		compared.status = compared.status || !result.Status.OK()
		compared.policies = compared.policies || result.Applicable != nil
		compared.resource = compared.resource || result.ResourceID != ""
	}
	// A request that could not be read must not pass for any Indeterminate.
	compared.status = compared.status || got[0].Status.Code() == xacml.StatusSyntaxError
	surplus := map[string]int{}
	for _, result := range got {
		surplus[compared.describe(result)]++
	}
	for _, result := range want {
		surplus[compared.describe(result)]--
	}
	var extra, lacking []string
	for _, text := range sortedKeys(surplus) {
		extra = append(extra, slices.Repeat([]string{"got:  " + text}, max(surplus[text], 0))...)
		lacking = append(lacking, slices.Repeat([]string{"want: " + text}, max(-surplus[text], 0))...)
	}
	return append(extra, lacking...)
}

// comparison says which optional parts of a result are compared, and gives the time of the decision.
type comparison struct {
	status, policies, resource bool
	now                        time.Time
}

// describe returns text that is the same for two results if they agree.
func (compared comparison) describe(result wire.Result) string {
	var parts []string
	if compared.status && !result.Status.OK() {
		parts = append(parts, "status "+shortname.Word(result.Status.Code()))
	}
	if compared.resource {
		parts = append(parts, "resource "+strconv.Quote(result.ResourceID))
	}
	for _, duty := range result.Obligations() {
		parts = append(parts, "obligation "+compared.describeDuty(duty))
	}
	for _, duty := range result.Advice() {
		parts = append(parts, "advice "+compared.describeDuty(duty))
	}
	for _, a := range result.Attributes {
		for _, value := range a.Values {
			parts = append(parts, "attribute "+compared.describeValue(a.Category, a.ID, a.Issuer, value))
		}
	}
	for _, policy := range result.Applicable {
		if compared.policies {
			parts = append(parts, "policy "+shortname.Word(policy.ID)+" "+shortname.Word(policy.Version))
		}
	}
	slices.Sort(parts)
	return strings.Join(append([]string{result.Decision.String()}, parts...), "; ")
}

func (compared comparison) describeDuty(duty xacml.Duty) string {
	var assignments []string
	for _, a := range duty.Assignments {
		assignments = append(assignments, compared.describeValue(a.Category, a.ID, a.Issuer, a.Value))
	}
	slices.Sort(assignments)
	return shortname.Word(duty.ID) + " {" + strings.Join(assignments, ", ") + "}"
}

func (compared comparison) describeValue(category, id, issuer string, value xacml.Value) string {
	text := shortname.Word(id) + " = " + valueKey(value, compared.now)
	if category != "" {
		text += " in " + shortname.Word(shortname.Category(category))
	}
	if issuer != "" {
		text += " from " + shortname.Word(issuer)
	}
	return text
}
