package compiler_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestAnEngineOutlivesAChangeOfTheClocks(t *testing.T) {
	slot := x.Attribute("resource.slot", "time")
	var rules string
	for hour := range 20 {
		closed := x.Match("time-equal", x.Value("time", fmt.Sprintf("%02d:%02d:00", hour+2, hour)), slot)
		rules += x.Deny(fmt.Sprint("closed", hour), x.Target(closed))
	}
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	winter, summer := time.Date(2026, 3, 28, 12, 0, 0, 0, berlin), time.Date(2026, 3, 30, 12, 0, 0, 0, berlin)
	now, readings := winter, 0
	decide := bothInterpreters(t, x.Policy("p", "deny-overrides", rules, x.Permit("open")),
		xacml.WithLocation(berlin), xacml.WithClock(func() time.Time { readings++; return now }))
	assert.Zero(t, readings, "making an engine read the clock")

	for _, c := range []struct {
		now  time.Time
		slot string
		want xacml.Decision
	}{
		{winter, "12:10:00", xacml.Deny}, {winter, "11:10:00Z", xacml.Deny}, {winter, "10:10:00Z", xacml.Permit},
		{summer, "12:10:00", xacml.Deny}, {summer, "11:10:00Z", xacml.Permit}, {summer, "10:10:00Z", xacml.Deny},
	} {
		value, err := xacml.ParseValue(xacml.TypeTime, c.slot)
		require.NoError(t, err)
		now = c.now
		assert.Equal(t, c.want, decide(new(xacml.Request).Add(xacml.CategoryResource, "slot", value)).Decision, "%s at %s", c.slot, now)
	}
}
