package names

import (
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// ParseX500 reads a distinguished name of RFC 2253, with the spaces, semicolons and quotes of its
// section 4. The key joins relative names by commas, and has no other comma.
func ParseX500(s string) (X500, error) {
	var relativeNames, pairs []string
	for rest := s; rest != ""; {
		pair, after, err := cutPair(rest)
		if err != nil {
			return X500{}, err
		}
		pairs = append(pairs, pair)
		if after == "" || after[0] != '+' {
			slices.Sort(pairs)
			relativeNames, pairs = append(relativeNames, strings.Join(pairs, "+")), pairs[:0]
		}
		if after == "" {
			break
		}
		if rest = after[1:]; rest == "" {
			return X500{}, errors.New("it ends with a separator")
		}
	}
	return X500{newName(s, strings.Join(relativeNames, ","))}, nil
}

// EndsWith reports whether the last relative names of x are those of the suffix.
func (x X500) EndsWith(suffix X500) bool {
	below, found := strings.CutSuffix(x.x500.Key(), suffix.x500.Key())
	return found && (below == "" || below[len(below)-1] == ',')
}

// cutPair returns the key of a leading type=value, and the text from the next separator on.
func cutPair(s string) (key, rest string, err error) {
	attribute, s, found := strings.Cut(s, "=")
	attribute, ok := attributeKey(xsd.Trim(attribute))
	if !found || !ok {
		return "", "", errors.New("want a name such as cn=Anne,o=Example,c=US")
	}
	s = strings.TrimLeftFunc(s, xsd.IsSpace)
	cut := cutText
	if strings.HasPrefix(s, "#") {
		cut = cutEncoded
	}
	value, rest, err := cut(s)
	if rest = strings.TrimLeftFunc(rest, xsd.IsSpace); err == nil && rest != "" && !isSeparator(rest[0]) {
		err = errors.New("want a comma after a quoted value")
	}
	return attribute + "=" + value, rest, err
}

func isSeparator(b byte) bool { return b == ',' || b == ';' || b == '+' }

// keywords gives one name to attribute types that have several.
var keywords = map[string]string{
	"2.5.4.3": "cn", "commonname": "cn",
	"2.5.4.4": "sn", "surname": "sn",
	"2.5.4.5": "serialnumber",
	"2.5.4.6": "c", "countryname": "c",
	"2.5.4.7": "l", "localityname": "l",
	"2.5.4.8": "st", "s": "st", "stateorprovincename": "st",
	"2.5.4.9": "street", "streetaddress": "street",
	"2.5.4.10": "o", "organizationname": "o",
	"2.5.4.11": "ou", "organizationalunitname": "ou",
	"2.5.4.12": "title", "t": "title",
	"2.5.4.17": "postalcode",
	"2.5.4.42": "givenname", "gn": "givenname",
	"0.9.2342.19200300.100.1.1": "uid", "userid": "uid",
	"0.9.2342.19200300.100.1.25": "dc", "domaincomponent": "dc",
	"1.2.840.113549.1.9.1": "emailaddress", "e": "emailaddress", "email": "emailaddress",
}

func attributeKey(s string) (string, bool) {
	const digits, letters = "0123456789", "abcdefghijklmnopqrstuvwxyz"
	s = strings.Map(lower, s)
	if s == "" {
		return "", false
	}
	oid, prefixed := strings.CutPrefix(s, "oid.")
	if prefixed || strings.IndexByte(digits, s[0]) >= 0 {
		for arc := range strings.SplitSeq(oid, ".") {
			if arc == "" || strings.Trim(arc, digits) != "" {
				return "", false
			}
		}
		s = oid
	} else if s[0] == '-' || strings.Trim(s, letters+digits+"-") != "" {
		return "", false
	}
	if keyword, ok := keywords[s]; ok {
		return keyword, true
	}
	return s, true
}

// cutText reads a value that is plain or in quotes.
func cutText(s string) (key, rest string, err error) {
	s, quoted := strings.CutPrefix(s, `"`)
	var value []byte
	for s != "" && (quoted && s[0] != '"' || !quoted && !isSeparator(s[0])) {
		b, size := s[0], 1
		switch b {
		case '"':
			return "", "", errors.New("a quotation mark inside a value needs a backslash")
		case '\\':
			if b, size = unescape(s); size == 0 {
				return "", "", errors.New("a backslash must come before a special character or two hexadecimal digits")
			}
		}
		value, s = append(value, b), s[size:]
	}
	if quoted {
		if s == "" {
			return "", "", errors.New("a quotation mark is not closed")
		}
		s = s[1:]
	}
	if !utf8.Valid(value) {
		return "", "", errors.New("a value is not UTF-8")
	}
	return textKey(string(value)), s, nil
}

// unescape reads a backslash and what it escapes. The size is 0 if that is not allowed.
func unescape(s string) (b byte, size int) {
	if len(s) >= 3 {
		if octet, err := hex.DecodeString(s[1:3]); err == nil {
			return octet[0], 3
		}
	}
	if len(s) >= 2 && strings.IndexByte(`,=+<>#;\" `, s[1]) >= 0 {
		return s[1], 2
	}
	return 0, 0
}

// cutEncoded reads a value written as # and its BER encoding. An encoded string equals its text.
func cutEncoded(s string) (key, rest string, err error) {
	end := strings.IndexAny(s, ",;+")
	if end < 0 {
		end = len(s)
	}
	ber, err := hex.DecodeString(xsd.Trim(s[1:end]))
	if err != nil || len(ber) == 0 {
		return "", "", errors.New("want pairs of hexadecimal digits after #")
	}
	const utf8String, printableString, ia5String, longForm = 12, 19, 22, 0x81
	if tag, body := ber[0], ber[1:]; tag == utf8String || tag == printableString || tag == ia5String {
		if len(body) > longForm-1 && body[0] == longForm {
			body = body[1:]
		}
		if len(body) > 0 && int(body[0]) == len(body)-1 && utf8.Valid(body[1:]) {
			return textKey(string(body[1:])), s[end:], nil
		}
	}
	return "#" + hex.EncodeToString(ber), s[end:], nil
}

var keyEscaper = strings.NewReplacer(`\`, `\5c`, `,`, `\2c`, `+`, `\2b`, `#`, `\23`)

// textKey ignores case, outer white space and the length of inner white space.
func textKey(value string) string {
	return keyEscaper.Replace(strings.Map(lower, strings.Join(strings.FieldsFunc(value, xsd.IsSpace), " ")))
}

// KeepEscapedSpace rewrites an escaped space at the end of a name in hexadecimal, so that trimming
// the name leaves no lone backslash.
func KeepEscapedSpace(s string) string {
	trimmed := strings.TrimRightFunc(s, xsd.IsSpace)
	backslashes := len(trimmed) - len(strings.TrimRight(trimmed, `\`))
	if backslashes%2 == 1 && strings.HasPrefix(s[len(trimmed):], " ") {
		return trimmed + "20"
	}
	return s
}
