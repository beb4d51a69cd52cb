package lint

// Diagnostics of every stage are written here as JSON, and as SARIF for code scanning services.

import (
	"cmp"
	"encoding/json"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
)

type jsonPlace struct {
	File   string `json:"file,omitempty"`
	Line   int32  `json:"line,omitempty"`
	Column int32  `json:"column,omitempty"`
}

type jsonRelated struct {
	jsonPlace
	Message string `json:"message"`
}

type jsonDiagnostic struct {
	jsonPlace
	Severity string        `json:"severity"`
	Code     string        `json:"code"`
	Message  string        `json:"message"`
	Related  []jsonRelated `json:"related,omitempty"`
}

func placeInJSON(pos diag.Pos) jsonPlace {
	if pos.File == nil {
		return jsonPlace{}
	}
	return jsonPlace{pos.File.Path, pos.Line, pos.Column}
}

func severity(d diag.Diagnostic) string {
	if d.Severity == diag.Error {
		return "error"
	}
	return "warning"
}

// message returns the text without the code that strict mode appends for the terminal.
func message(d diag.Diagnostic) string { return strings.TrimSuffix(d.Message, " ["+d.Code+"]") }

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// WriteJSON writes diagnostics of any stage as a JSON array.
func WriteJSON(w io.Writer, diagnostics []diag.Diagnostic) error {
	list := []jsonDiagnostic{}
	for _, d := range diagnostics {
		item := jsonDiagnostic{jsonPlace: placeInJSON(d.Pos), Severity: severity(d), Code: d.Code, Message: message(d)}
		for _, related := range d.Related {
			item.Related = append(item.Related, jsonRelated{placeInJSON(related.Pos), related.Message})
		}
		list = append(list, item)
	}
	return writeJSON(w, list)
}

type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver struct {
				Name    string      `json:"name"`
				Version string      `json:"version"`
				Rules   []sarifRule `json:"rules"`
			} `json:"driver"`
		} `json:"tool"`
		ColumnKind string        `json:"columnKind"`
		Results    []sarifResult `json:"results"`
	}
	sarifRule struct {
		ID      string       `json:"id"`
		Summary sarifMessage `json:"shortDescription"`
	}
	sarifResult struct {
		RuleID    string          `json:"ruleId"`
		RuleIndex int             `json:"ruleIndex"`
		Level     string          `json:"level"`
		Message   sarifMessage    `json:"message"`
		Locations []sarifLocation `json:"locations,omitempty"`
		Related   []sarifLocation `json:"relatedLocations,omitempty"`
	}
	sarifMessage struct {
		Text string `json:"text"`
	}
	sarifLocation struct {
		ID       int `json:"id,omitempty"`
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				Line   int32 `json:"startLine"`
				Column int32 `json:"startColumn"`
			} `json:"region"`
		} `json:"physicalLocation"`
		Message sarifMessage `json:"message,omitzero"`
	}
)

// WriteSARIF writes diagnostics of any stage as a SARIF 2.1.0 log.
func WriteSARIF(w io.Writer, diagnostics []diag.Diagnostic, version string) error {
	run := sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	driver := &run.Tool.Driver
	driver.Name, driver.Version, driver.Rules = "xacmlc", version, []sarifRule{}
	numbers := map[string]int{}
	for _, d := range diagnostics {
		if number(numbers, d.Code) > len(driver.Rules) {
			driver.Rules = append(driver.Rules, sarifRule{d.Code, sarifMessage{cmp.Or(Summaries[d.Code], strings.ReplaceAll(d.Code, "-", " "))}})
		}
		result := sarifResult{RuleID: d.Code, RuleIndex: numbers[d.Code] - 1, Level: severity(d), Message: sarifText(message(d))}
		if d.Pos.File != nil {
			result.Locations = []sarifLocation{sarifPlace(d.Pos)}
		}
		for i, related := range d.Related {
			if related.Pos.File != nil {
				location := sarifPlace(related.Pos)
				location.ID, location.Message = i+1, sarifText(related.Message)
				result.Related = append(result.Related, location)
			}
		}
		run.Results = append(run.Results, result)
	}
	const schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	return writeJSON(w, sarifLog{schema, "2.1.0", []sarifRun{run}})
}

// sarifText keeps the user's text from being read as a placeholder, {0}, or a link, [text](target).
func sarifText(text string) sarifMessage {
	text = strings.NewReplacer("{", "{{", "}", "}}").Replace(diag.Escape(text))
	if strings.Contains(text, "](") {
		text = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`).Replace(text)
	}
	return sarifMessage{text}
}

func sarifPlace(pos diag.Pos) (location sarifLocation) {
	path := pos.File.Path
	uri := &url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if remote, err := url.Parse(path); err == nil && strings.Contains(path, "://") {
		uri = remote
	} else if filepath.IsAbs(path) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
	}
	location.Physical.Artifact.URI = uri.String()
	location.Physical.Region.Line, location.Physical.Region.Column = max(pos.Line, 1), max(pos.Column, 1)
	return location
}
