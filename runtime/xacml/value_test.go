package xacml_test

import (
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// spellings maps valid text to what String gives, which is the same text where it is empty.
var spellings = map[xacml.Kind]struct {
	valid   map[string]string
	invalid []string
}{
	xacml.KindString:  {valid: map[string]string{" a\n": ""}},
	xacml.KindAnyURI:  {valid: map[string]string{"\n urn:a b\t": "urn:a b"}},
	xacml.KindBoolean: {map[string]string{"\t1\r\n": "true", "false": ""}, []string{"", "True", "t", "\u00a0true"}},
	xacml.KindInteger: {
		map[string]string{"+010": "10", "-9223372036854775808": ""},
		[]string{"", "-", "1.0", "1e3", "0x10", "1_000", "1 2", "9223372036854775808", "٣"},
	},
	xacml.KindDouble: {
		map[string]string{"1": "1.0", ".5": "0.5", "5.": "5.0", "-0": "-0.0", "1e21": "1.0E21", "1E-7": "1.0E-7", "1e999": "INF", "-INF": "", "NaN": ""},
		[]string{"", ".", "1e", "inf", "Infinity", "nan", "-NaN", "0x1p2", "1_0", "1,5", "1f"},
	},
	xacml.KindTime: {
		map[string]string{"24:00:00": "00:00:00", "09:30:00.1200-00:00": "09:30:00.12Z", "00:00:00.1234567899+14:00": "00:00:00.123456789+14:00", "01:02:03-00:30": ""},
		[]string{"", "09:30", "9:30:00", "24:00:01", "24:00:00.1", "12:60:00", "23:59:60", "12:00:00.", "12:00:00z", "12:00:00+14:01", "12:00:00+01", "12:00:00+0100", "12:00:00+01:60", "12:00:00Z1"},
	},
	xacml.KindDate: {
		map[string]string{"2000-02-29": "", "0001-01-01-14:00": "", "-0001-02-29": "", "-999999999-01-01": "", "999999999-12-31Z": ""},
		[]string{"", "1900-02-29", "2026-04-31", "2026-13-01", "2026-00-01", "2026-01-00", "26-01-01", "2026-1-1", "0000-01-01", "02026-01-01", "+2026-01-01", "1000000000-01-01", "2026-01-01T00:00:00"},
	},
	xacml.KindDateTime: {
		map[string]string{"1969-12-31T23:59:59.5+05:45": "", "-0001-12-31T24:00:00": "0001-01-01T00:00:00"},
		[]string{"", "2026-01-01", "2026-01-01 00:00:00", "2026-01-01T00:00", "999999999-12-31T24:00:00"},
	},
	xacml.KindDayTimeDuration: {
		map[string]string{"P05DT002H00M0S": "P5DT2H", "-P0D": "PT0S", "-PT0.5S": "", "PT86400S": "P1D", "P1DT0.1S": "", "PT61M": "PT1H1M"},
		[]string{"", "P", "PT", "P1DT", "P1Y", "P1H", "PT1S1M", "PT1.5M", "PT1.S", "P-1D", "+P1D", "1D", "P106751991167301D"},
	},
	xacml.KindYearMonthDuration: {
		map[string]string{"-P004Y01M": "-P4Y1M", "P24M": "P2Y", "P0Y": "P0M"},
		[]string{"", "P", "P1M1Y", "P1Y1D", "P1.5Y", "P768614336404564651Y"},
	},
	xacml.KindHexBinary:    {map[string]string{"0bF7": "0BF7", "": ""}, []string{"0", "0g", "0b f7"}},
	xacml.KindBase64Binary: {map[string]string{"c3Vy\r\n ZS4=": "c3VyZS4=", "": ""}, []string{"YQ", "YR==", "YQ==YQ==", "-_-_"}},
	xacml.KindRFC822Name: {
		map[string]string{" O'Neil+x@Sun.COM ": "O'Neil+x@Sun.COM", `"a @\" b"@c.org`: "", "a@[10.0.0.1]": "", "é@bücher.example": "", "root@localhost": ""},
		[]string{"", "a", "@b", "a@", "a@b@c", "a b@c", "a..b@c", "a@b..c", "a@-b", `"a\"@b`, "Anne <a@b>"},
	},
	xacml.KindX500Name: {
		map[string]string{" CN = a , O=b ": "CN = a , O=b", "": "", "cn=": "", `cn=a\ `: `cn=a\20`, `cn=a\\ `: `cn=a\\`, "cn=a=b": ""},
		[]string{"a", "=a", "cn=a,", "cn=a,,o=b", "cn=a,b", `cn=a\`, `cn=\x`, `cn=\ff`, `cn="a`, `cn="a"b`, `cn=a"b`, "cn=#0", "1..2=a", "c n=a"},
	},
	xacml.KindIPAddress: {
		map[string]string{"10.0.0.1": "", "10.0.0.0/255.0.0.0:80-88": "", "10.0.0.1:": "", "[::1]/[ffff::]:1024-": ""},
		[]string{"", "10.0.0", "010.0.0.1", "10.0.0.0/8", "10.0.0.0/[::]", "::1", "[::1", "[::1]80", "[10.0.0.1]", "[fe80::1%eth0]", "10.0.0.1:65536", "10.0.0.1:-", "10.0.0.1:1-2-3"},
	},
	xacml.KindDNSName: {
		map[string]string{"localhost": "", "*.Example.com.:-1023": "", "*": ""},
		[]string{"", "a..b", "a.*.b", "*a.b", "a b", "a-.b", "a:", "a:http"},
	},
	xacml.KindXPathExpression: {valid: map[string]string{" //a ": "//a"}},
}

func TestParseValue(t *testing.T) {
	for kind, texts := range spellings {
		for text, want := range texts.valid {
			if want == "" {
				want = text
			}
			value, err := xacml.ParseValue(kind.DataType(), text)
			require.NoError(t, err)
			assert.Equal(t, want, value.String())
			assert.Equal(t, kind, value.Kind())
		}
		for _, text := range texts.invalid {
			_, err := xacml.ParseValue(kind.DataType(), text)
			assert.ErrorContains(t, err, fmt.Sprintf("%q is not a valid %s: ", text, kind))
		}
	}
}

func TestErrorsStayShort(t *testing.T) {
	for kind, texts := range spellings {
		if texts.invalid != nil {
			_, err := xacml.ParseValue(kind.DataType(), strings.Repeat("€", 1<<16))
			require.Error(t, err)
			assert.Less(t, len(err.Error()), 250)
		}
	}
}

func FuzzParseValue(f *testing.F) {
	for kind, texts := range spellings {
		for text := range texts.valid {
			f.Add(uint8(kind), text)
		}
		for _, text := range texts.invalid {
			f.Add(uint8(kind), text)
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, text string) {
		dataType := (xacml.Kind(kind) % xacml.KindCustom).DataType()
		value, err := xacml.ParseValue(dataType, text)
		if err != nil {
			return
		}
		again, err := xacml.ParseValue(dataType, value.String())
		require.NoError(t, err)
		require.Equal(t, value, again)
	})
}

func TestAccessors(t *testing.T) {
	assert.LessOrEqual(t, reflect.TypeFor[xacml.Value]().Size(), uintptr(32))
	accessors := map[xacml.Kind]func(xacml.Value) xacml.Value{
		xacml.KindBoolean:           func(v xacml.Value) xacml.Value { return xacml.BooleanValue(v.Boolean()) },
		xacml.KindInteger:           func(v xacml.Value) xacml.Value { return xacml.IntegerValue(v.Integer()) },
		xacml.KindDouble:            func(v xacml.Value) xacml.Value { return xacml.DoubleValue(v.Double()) },
		xacml.KindTime:              func(v xacml.Value) xacml.Value { return v.Time().Value() },
		xacml.KindDate:              func(v xacml.Value) xacml.Value { return v.Date().Value() },
		xacml.KindDateTime:          func(v xacml.Value) xacml.Value { return v.DateTime().Value() },
		xacml.KindDayTimeDuration:   func(v xacml.Value) xacml.Value { return v.DayTimeDuration().Value() },
		xacml.KindYearMonthDuration: func(v xacml.Value) xacml.Value { return v.YearMonthDuration().Value() },
		xacml.KindHexBinary:         func(v xacml.Value) xacml.Value { return xacml.HexBinaryOf(v.HexBinary().Bytes()).Value() },
		xacml.KindBase64Binary:      func(v xacml.Value) xacml.Value { return xacml.Base64BinaryOf(v.Base64Binary().Bytes()).Value() },
		xacml.KindRFC822Name:        func(v xacml.Value) xacml.Value { return v.RFC822Name().Value() },
		xacml.KindX500Name:          func(v xacml.Value) xacml.Value { return v.X500Name().Value() },
		xacml.KindIPAddress:         func(v xacml.Value) xacml.Value { return v.IPAddress().Value() },
		xacml.KindDNSName:           func(v xacml.Value) xacml.Value { return v.DNSName().Value() },
		xacml.KindXPathExpression:   func(v xacml.Value) xacml.Value { return v.XPathExpression().Value() },
	}
	for kind, texts := range spellings {
		for text := range texts.valid {
			value, _ := xacml.ParseValue(kind.DataType(), text)
			assert.Equal(t, kind == xacml.KindString || kind == xacml.KindAnyURI, value.Text() != "", text)
			for own, through := range accessors {
				want := through(xacml.Value{})
				if own == kind {
					want = value
				}
				assert.Equal(t, want, through(value), "%q as %s", text, own)
			}
		}
	}
}

func TestValuesWithSeveralParts(t *testing.T) {
	custom, err := xacml.ParseValue("urn:example:point", " 1,2 ")
	require.NoError(t, err)
	assert.Equal(t, "urn:example:point", custom.DataType())
	assert.Equal(t, " 1,2 ", custom.Text())

	path := xacml.XPathExpression{Path: "//p:a", Category: xacml.CategoryResource, Namespaces: "p=urn:p"}
	assert.Equal(t, path, path.Value().XPathExpression())
}

func TestFromGoTime(t *testing.T) {
	newYork, err := time.LoadLocation("America/New_York")
	require.NoError(t, err)
	clocksWentForward := time.Date(2026, time.March, 8, 22, 30, 0, 5e8, newYork)
	assert.Equal(t, "2026-03-08T22:30:00.5-04:00", xacml.DateTimeOf(clocksWentForward).String())
	assert.Equal(t, "22:30:00.5-04:00", xacml.TimeOf(clocksWentForward).String())
	assert.Equal(t, "2026-03-08-05:00", xacml.DateOf(clocksWentForward).String())
	assert.True(t, clocksWentForward.Equal(xacml.DateTimeOf(clocksWentForward).Time(time.UTC)))
	assert.Equal(t, "0001-01-01T00:00:00Z", xacml.DateTimeOf(time.Time{}).String())

	// An offset with seconds has no XML form.
	localMeanTime := time.Date(1800, time.January, 1, 23, 0, 0, 0, newYork)
	assert.Equal(t, "1800-01-02T03:56:02Z", xacml.DateTimeOf(localMeanTime).String())
	assert.Equal(t, "1800-01-01", xacml.DateOf(localMeanTime).String())

	zoneless, err := xacml.ParseDate("2026-07-01")
	require.NoError(t, err)
	assert.Equal(t, time.Date(2026, time.July, 1, 0, 0, 0, 0, newYork), zoneless.Time(newYork))
}

func TestFromGoDuration(t *testing.T) {
	for _, want := range []time.Duration{0, -1, 1500 * time.Millisecond, math.MinInt64, math.MaxInt64} {
		got, fits := xacml.DayTimeDurationOf(want).Duration()
		assert.True(t, fits)
		assert.Equal(t, want, got)
	}
	long, err := xacml.ParseDayTimeDuration("P200000D")
	require.NoError(t, err)
	_, fits := long.Duration()
	assert.False(t, fits)
	assert.Equal(t, "-P1Y2M", xacml.YearMonthDurationOf(-14).String())
}

func TestFromGoAddress(t *testing.T) {
	for text, want := range map[string]string{"::ffff:10.0.0.1": "10.0.0.1", "fe80::1%eth0": "[fe80::1]"} {
		address := xacml.IPAddressOf(netip.MustParseAddr(text))
		assert.Equal(t, want, address.String())
		assert.Equal(t, strings.Trim(want, "[]"), address.Addr().String())
	}
	assert.Zero(t, xacml.IPAddressOf(netip.Addr{}).Addr())
}

func ExampleParseValue() {
	value, _ := xacml.ParseValue(xacml.TypeDayTimeDuration, "PT36H")
	fmt.Println(value)
	_, err := xacml.ParseValue(xacml.TypeDate, "2026-02-30")
	fmt.Println(err)
	// Output:
	// P1DT12H
	// "2026-02-30" is not a valid date: there is no such day
}
