package xacml

import "strings"

// The identifiers of the standard data types.
const (
	TypeString            = "http://www.w3.org/2001/XMLSchema#string"
	TypeBoolean           = "http://www.w3.org/2001/XMLSchema#boolean"
	TypeInteger           = "http://www.w3.org/2001/XMLSchema#integer"
	TypeDouble            = "http://www.w3.org/2001/XMLSchema#double"
	TypeTime              = "http://www.w3.org/2001/XMLSchema#time"
	TypeDate              = "http://www.w3.org/2001/XMLSchema#date"
	TypeDateTime          = "http://www.w3.org/2001/XMLSchema#dateTime"
	TypeDayTimeDuration   = "http://www.w3.org/2001/XMLSchema#dayTimeDuration"
	TypeYearMonthDuration = "http://www.w3.org/2001/XMLSchema#yearMonthDuration"
	TypeAnyURI            = "http://www.w3.org/2001/XMLSchema#anyURI"
	TypeHexBinary         = "http://www.w3.org/2001/XMLSchema#hexBinary"
	TypeBase64Binary      = "http://www.w3.org/2001/XMLSchema#base64Binary"
	TypeRFC822Name        = "urn:oasis:names:tc:xacml:1.0:data-type:rfc822Name"
	TypeX500Name          = "urn:oasis:names:tc:xacml:1.0:data-type:x500Name"
	TypeIPAddress         = "urn:oasis:names:tc:xacml:2.0:data-type:ipAddress"
	TypeDNSName           = "urn:oasis:names:tc:xacml:2.0:data-type:dnsName"
	TypeXPathExpression   = "urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression"
)

// TypeDayOfWeek is the data type of the Time Extensions profile: a day from 1, Monday, to 7, with or
// without a zone, as in "3+10:00". Its kind is [KindCustom], so make a value with [ParseValue].
const TypeDayOfWeek = "urn:oasis:names:tc:xacml:3.0:data-type:dayOfWeek"

// Kind tells the standard data types apart more cheaply than their identifiers do.
type Kind uint8

// The kinds of value. Every data type outside the standard is KindCustom.
const (
	KindString Kind = iota
	KindBoolean
	KindInteger
	KindDouble
	KindTime
	KindDate
	KindDateTime
	KindDayTimeDuration
	KindYearMonthDuration
	KindAnyURI
	KindHexBinary
	KindBase64Binary
	KindRFC822Name
	KindX500Name
	KindIPAddress
	KindDNSName
	KindXPathExpression
	KindCustom
)

var dataTypes = [KindCustom]string{
	TypeString, TypeBoolean, TypeInteger, TypeDouble, TypeTime, TypeDate, TypeDateTime,
	TypeDayTimeDuration, TypeYearMonthDuration, TypeAnyURI, TypeHexBinary, TypeBase64Binary,
	TypeRFC822Name, TypeX500Name, TypeIPAddress, TypeDNSName, TypeXPathExpression,
}

// KindOf returns the kind of a data type. It knows the identifiers that XACML 1.x and 2.0
// gave the two durations.
func KindOf(dataType string) Kind {
	for kind, id := range &dataTypes {
		if id == dataType {
			return Kind(kind)
		}
	}
	switch dataType {
	case "http://www.w3.org/TR/2002/WD-xquery-operators-20020816#dayTimeDuration",
		"urn:oasis:names:tc:xacml:2.0:data-type:dayTimeDuration":
		return KindDayTimeDuration
	case "http://www.w3.org/TR/2002/WD-xquery-operators-20020816#yearMonthDuration",
		"urn:oasis:names:tc:xacml:2.0:data-type:yearMonthDuration":
		return KindYearMonthDuration
	}
	return KindCustom
}

// DataType returns the XACML 3.0 identifier of a standard kind, and nothing for KindCustom.
func (k Kind) DataType() string {
	if k >= KindCustom {
		return ""
	}
	return dataTypes[k]
}

// String returns the last part of the kind's identifier, such as "dateTime", or "custom".
func (k Kind) String() string {
	if k >= KindCustom {
		return "custom"
	}
	return dataTypes[k][strings.LastIndexAny(dataTypes[k], "#:")+1:]
}
