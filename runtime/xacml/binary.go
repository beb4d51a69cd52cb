package xacml

import (
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// HexBinary is octets that are written in hexadecimal. Its zero value has none.
type HexBinary xsd.Hex

// HexBinaryOf returns a copy of the octets as a hexBinary.
func HexBinaryOf(octets []byte) HexBinary { return HexBinary(xsd.HexOf(string(octets))) }

// Bytes returns a copy of the octets.
func (b HexBinary) Bytes() []byte { return []byte(xsd.Hex(b).Octets()) }

// String returns the octets in upper-case hexadecimal.
func (b HexBinary) String() string { return strings.ToUpper(hex.EncodeToString(b.Bytes())) }

// Value returns the octets as a Value.
func (b HexBinary) Value() Value {
	return Value{head: head{kind: KindHexBinary}, text: xsd.Hex(b).Octets()}
}

// HexBinary returns the value of a hexBinary.
func (v Value) HexBinary() HexBinary { return HexBinary(xsd.HexOf(v.as(KindHexBinary).text)) }

// Base64Binary is octets that are written in base64. Its zero value has none.
type Base64Binary xsd.Base64

// Base64BinaryOf returns a copy of the octets as a base64Binary.
func Base64BinaryOf(octets []byte) Base64Binary { return Base64Binary(xsd.Base64Of(string(octets))) }

// Bytes returns a copy of the octets.
func (b Base64Binary) Bytes() []byte { return []byte(xsd.Base64(b).Octets()) }

// String returns the octets in base64.
func (b Base64Binary) String() string { return base64.StdEncoding.EncodeToString(b.Bytes()) }

// Value returns the octets as a Value.
func (b Base64Binary) Value() Value {
	return Value{head: head{kind: KindBase64Binary}, text: xsd.Base64(b).Octets()}
}

// Base64Binary returns the value of a base64Binary.
func (v Value) Base64Binary() Base64Binary {
	return Base64Binary(xsd.Base64Of(v.as(KindBase64Binary).text))
}
