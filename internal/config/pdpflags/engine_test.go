package pdpflags

import (
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTimezone(t *testing.T) {
	parse := func(args ...string) (*time.Location, error) {
		var engine Engine
		cmd := new(cobra.Command)
		engine.Register(cmd)
		err := cmd.ParseFlags(args)
		return engine.Location(), err
	}
	summer := time.Date(2026, time.July, 1, 12, 0, 0, 0, time.UTC)
	for zone, want := range map[string]string{
		"Europe/Berlin": "14:00", "America/St_Johns": "09:30", "UTC": "12:00", "utc": "12:00", "Z": "12:00",
		"+02:00": "14:00", "+0530": "17:30", "+530": "17:30", "-00:30": "11:30", "-8": "04:00", "+14:00": "02:00",
	} {
		location, err := parse("--timezone", zone)
		require.NoError(t, err, zone)
		assert.Equal(t, want, summer.In(location).Format("15:04"), zone)
	}
	for zone, want := range map[string]string{
		"": "unknown time zone", "Europe/Berln": "IANA name", "Europe": "IANA name", "CEST": "IANA name", "UTC+2": "an offset such as",
		"02:00": "an offset such as", "+02:60": "an offset such as", "../UTC": "unknown time zone", "+14:01": "between -14:00 and +14:00",
	} {
		_, err := parse("--timezone", zone)
		assert.ErrorContains(t, err, want, zone)
	}
	location, err := parse()
	require.NoError(t, err)
	assert.Same(t, time.UTC, location)
}
