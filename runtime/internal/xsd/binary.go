package xsd

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"strings"
)

// Hex and Base64 underlie the public binary types.
type (
	// Hex is a hexBinary.
	Hex struct{ octets string }
	// Base64 is a base64Binary.
	Base64 struct{ octets string }
)

// HexOf returns the octets as a hexBinary.
func HexOf(octets string) Hex { return Hex{octets} }

// Base64Of returns the octets as a base64Binary.
func Base64Of(octets string) Base64 { return Base64{octets} }

// Octets returns the decoded value.
func (h Hex) Octets() string { return h.octets }

// Octets returns the decoded value.
func (b Base64) Octets() string { return b.octets }

// ParseHex reads a hexBinary.
func ParseHex(s string) (Hex, error) {
	octets, err := hex.DecodeString(s)
	if err != nil {
		return Hex{}, errors.New("want pairs of hexadecimal digits")
	}
	return Hex{string(octets)}, nil
}

// ParseBase64 reads a base64Binary, which may hold white space anywhere.
func ParseBase64(s string) (Base64, error) {
	octets, err := base64.StdEncoding.Strict().DecodeString(strings.Join(strings.FieldsFunc(s, IsSpace), ""))
	if err != nil {
		return Base64{}, errors.New("want padded base64")
	}
	return Base64{string(octets)}, nil
}
