// Package finder supplies attributes that a request lacks: the environment's from a
// [Configuration], and the subject's from the [Caller] of an HTTP request.
//
//	engine, err := authz.New(xacml.WithFinder(finder.HTTP()))
//	ctx = finder.WithCaller(ctx, finder.Caller{User: "ann"}) // decisions under ctx have this subject-id
//
// Both hold text, and read it as the data type that the policy asks for. Text that is no value of
// that type makes the attribute Indeterminate.
//
// The current time, date and dateTime need no finder: every engine supplies them, from one reading
// of the clock that [xacml.WithClock] sets.
package finder

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// parse keeps the text out of its error, which a server may send to its client.
func parse(name xacml.AttributeName, texts []string) ([]xacml.Value, error) {
	var values []xacml.Value
	for _, text := range texts {
		value, err := xacml.ParseValue(name.DataType, text)
		if err != nil {
			return nil, fmt.Errorf("a value of %q is not a valid %s", name.ID, name.DataType)
		}
		values = append(values, value)
	}
	return values, nil
}
