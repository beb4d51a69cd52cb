package pdpflags

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	// A released binary may run where there is no zone database. Only the commands link this package.
	_ "time/tzdata"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Engine is the flags that say how a command's engines decide.
type Engine struct {
	timezone         timezone
	strictAttributes bool
}

// Register adds the flags to a command that decides requests.
func (e *Engine) Register(cmd *cobra.Command) {
	e.timezone.location = time.UTC
	cmd.Flags().Var(&e.timezone, "timezone", "`ZONE` of the clock, and of times written without one: Europe/Berlin, UTC, Local or +02:00")
	cmd.Flags().BoolVar(&e.strictAttributes, "strict-attributes", false,
		"make a request Indeterminate if it has a near miss of an attribute that it lacks, such as Locked for locked")
	_ = cmd.RegisterFlagCompletionFunc("timezone", cobra.NoFileCompletions)
}

// Location returns the zone of --timezone, or else that of the host's options, or else UTC.
func (e *Engine) Location(host ...xacml.Option) *time.Location {
	return cmp.Or(language.Apply(e.Options(host...)).Location, time.UTC)
}

// Options returns the host's options, followed by what the flags that were given say.
func (e *Engine) Options(host ...xacml.Option) []xacml.Option {
	options := slices.Clone(host)
	if e.timezone.given {
		options = append(options, xacml.WithLocation(e.timezone.location))
	}
	if e.strictAttributes {
		options = append(options, xacml.WithStrictAttributes())
	}
	return options
}

// timezone is the value of --timezone.
type timezone struct {
	location *time.Location
	given    bool
}

func (z *timezone) Type() string { return "zone" }

func (z *timezone) String() string { return z.location.String() }

func (z *timezone) Set(text string) error {
	location, err := parseZone(strings.TrimSpace(text))
	if err == nil {
		z.location, z.given = location, true
	}
	return err
}

var offsetSyntax = regexp.MustCompile(`^([+-])(\d\d?)(?::?([0-5]\d))?$`)

func parseZone(text string) (*time.Location, error) {
	switch strings.ToUpper(text) {
	case "UTC", "Z":
		return time.UTC, nil
	case "LOCAL":
		return time.Local, checkLocal(os.Getenv("TZ"), time.Local)
	}
	if parts := offsetSyntax.FindStringSubmatch(text); parts != nil {
		hours, _ := strconv.Atoi(parts[2])
		minutes, _ := strconv.Atoi("0" + parts[3])
		offset := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
		if offset > 14*time.Hour {
			return nil, errors.New("an offset must lie between -14:00 and +14:00")
		}
		if parts[1] == "-" {
			offset = -offset
		}
		return time.FixedZone(text, int(offset.Seconds())), nil
	}
	// LoadLocation takes an empty name, which may be an unset shell variable, for UTC.
	if location, err := time.LoadLocation(text); err == nil && text != "" {
		return location, nil
	}
	return nil, errors.New("unknown time zone; give an IANA name such as Europe/Berlin (letter case matters), UTC, Local, or an offset such as +02:00")
}

// checkLocal refuses a local zone for which Go has fallen back to UTC because it cannot read $TZ.
func checkLocal(variable string, local *time.Location) error {
	if name := strings.TrimPrefix(variable, ":"); local.String() == "UTC" && name != "" && name != "UTC" && name != "UTC0" {
		return fmt.Errorf("$TZ is %q, which is no IANA time zone such as Europe/Berlin", variable)
	}
	return nil
}
