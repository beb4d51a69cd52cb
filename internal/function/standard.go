package function

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

func (t *table) addStandard() {
	t.addEquality()
	t.addOrder()
	t.addArithmetic()
	t.addLogic()
	t.addStrings()
	t.addConversions()
	t.addMatching()
	t.addHigherOrder()
	t.addXPath()
	for kind := range xacml.KindXPathExpression {
		switch kind {
		case xacml.KindDayTimeDuration, xacml.KindYearMonthDuration:
			t.addBags(kind.String(), kind.DataType(), v3, v1)
		case xacml.KindIPAddress, xacml.KindDNSName:
			t.addBags(kind.String(), kind.DataType(), v2)
		default:
			t.addBags(kind.String(), kind.DataType(), v1)
		}
	}
	t.addTimeExtensions()
}

func (t *table) addEquality() {
	t.add("string-equal", comparison(impl.Same[string], stringType, Equal, "=="), v1)
	t.add("boolean-equal", comparison(impl.Same[bool], booleanType, Equal, "=="), v1)
	t.add("integer-equal", comparison(impl.Same[int64], integerType, Equal, "=="), v1)
	t.add("anyURI-equal", comparison(impl.Same[string], anyURIType, Equal, "=="), v1)
	t.add("hexBinary-equal", comparison(impl.Same[xacml.HexBinary], hexBinaryType, Equal, "=="), v1)
	t.add("base64Binary-equal", comparison(impl.Same[xacml.Base64Binary], base64BinaryType, Equal, "=="), v1)
	t.add("dayTimeDuration-equal", comparison(impl.Same[xacml.DayTimeDuration], dayTimeDurationType, Equal, "=="), v3, v1)
	t.add("yearMonthDuration-equal", comparison(impl.Same[xacml.YearMonthDuration], yearMonthDurationType, Equal, "=="), v3, v1)
	t.add("double-equal", comparison(impl.DoubleEqual, doubleType, Equal, ""), v1)
	t.add("rfc822Name-equal", comparison(impl.RFC822NameEqual, rfc822NameType, Equal, ""), v1)
	t.add("x500Name-equal", comparison(impl.X500NameEqual, x500NameType, Equal, ""), v1)
	t.add("time-equal", comparisonC(impl.Simultaneous[xacml.Time], timeType, Equal), v1)
	t.add("date-equal", comparisonC(impl.Simultaneous[xacml.Date], dateType, Equal), v1)
	t.add("dateTime-equal", comparisonC(impl.Simultaneous[xacml.DateTime], dateTimeType, Equal), v1)
}

func (t *table) addOrder() {
	t.add("integer-less-than", comparison(impl.Less[int64], integerType, Less, "<"), v1)
	t.add("integer-less-than-or-equal", comparison(impl.LessOrEqual[int64], integerType, LessOrEqual, "<="), v1)
	t.add("integer-greater-than", comparison(impl.Greater[int64], integerType, Greater, ">"), v1)
	t.add("integer-greater-than-or-equal", comparison(impl.GreaterOrEqual[int64], integerType, GreaterOrEqual, ">="), v1)
	t.add("double-less-than", comparison(impl.Less[float64], doubleType, Less, "<"), v1)
	t.add("double-less-than-or-equal", comparison(impl.LessOrEqual[float64], doubleType, LessOrEqual, "<="), v1)
	t.add("double-greater-than", comparison(impl.Greater[float64], doubleType, Greater, ">"), v1)
	t.add("double-greater-than-or-equal", comparison(impl.GreaterOrEqual[float64], doubleType, GreaterOrEqual, ">="), v1)
	t.add("string-less-than", comparison(impl.Less[string], stringType, Less, "<"), v1)
	t.add("string-less-than-or-equal", comparison(impl.LessOrEqual[string], stringType, LessOrEqual, "<="), v1)
	t.add("string-greater-than", comparison(impl.Greater[string], stringType, Greater, ">"), v1)
	t.add("string-greater-than-or-equal", comparison(impl.GreaterOrEqual[string], stringType, GreaterOrEqual, ">="), v1)
	t.add("time-less-than", comparisonC(impl.Before[xacml.Time], timeType, Less), v1)
	t.add("time-less-than-or-equal", comparisonC(impl.NotAfter[xacml.Time], timeType, LessOrEqual), v1)
	t.add("time-greater-than", comparisonC(impl.After[xacml.Time], timeType, Greater), v1)
	t.add("time-greater-than-or-equal", comparisonC(impl.NotBefore[xacml.Time], timeType, GreaterOrEqual), v1)
	t.add("date-less-than", comparisonC(impl.Before[xacml.Date], dateType, Less), v1)
	t.add("date-less-than-or-equal", comparisonC(impl.NotAfter[xacml.Date], dateType, LessOrEqual), v1)
	t.add("date-greater-than", comparisonC(impl.After[xacml.Date], dateType, Greater), v1)
	t.add("date-greater-than-or-equal", comparisonC(impl.NotBefore[xacml.Date], dateType, GreaterOrEqual), v1)
	t.add("dateTime-less-than", comparisonC(impl.Before[xacml.DateTime], dateTimeType, Less), v1)
	t.add("dateTime-less-than-or-equal", comparisonC(impl.NotAfter[xacml.DateTime], dateTimeType, LessOrEqual), v1)
	t.add("dateTime-greater-than", comparisonC(impl.After[xacml.DateTime], dateTimeType, Greater), v1)
	t.add("dateTime-greater-than-or-equal", comparisonC(impl.NotBefore[xacml.DateTime], dateTimeType, GreaterOrEqual), v1)
	// XACML 2.0 gives it both identifiers.
	t.add("time-in-range", ternaryC(impl.TimeInRange, timeType, timeType, booleanType).infallible(), v2, v1)
}

func (t *table) addArithmetic() {
	t.add("integer-add", chainC(impl.IntegerAdd, integerType, integerType), v1)
	t.add("integer-multiply", chainC(impl.IntegerMultiply, integerType, integerType), v1)
	t.add("integer-subtract", binaryC(impl.IntegerSubtract, integerType, integerType, integerType), v1)
	t.add("integer-divide", binaryC(impl.IntegerDivide, integerType, integerType, integerType), v1)
	t.add("integer-mod", binaryC(impl.IntegerMod, integerType, integerType, integerType), v1)
	t.add("integer-abs", unaryC(impl.IntegerAbs, integerType, integerType), v1)
	t.add("double-add", chain(impl.DoubleAdd, doubleType), v1)
	t.add("double-multiply", chain(impl.DoubleMultiply, doubleType), v1)
	t.add("double-subtract", binary(impl.DoubleSubtract, doubleType, doubleType, doubleType), v1)
	t.add("double-divide", binaryC(impl.DoubleDivide, doubleType, doubleType, doubleType), v1)
	t.add("double-abs", unary(impl.DoubleAbs, doubleType, doubleType), v1)
	t.add("round", unary(impl.Round, doubleType, doubleType), v1)
	t.add("floor", unary(impl.Floor, doubleType, doubleType), v1)
	t.add("double-to-integer", unaryC(impl.DoubleToInteger, doubleType, integerType), v1)
	t.add("integer-to-double", unary(impl.IntegerToDouble, integerType, doubleType), v1)
	t.add("dateTime-add-dayTimeDuration", binaryC(impl.DateTimeAdd, dateTimeType, dayTimeDurationType, dateTimeType), v3, v1)
	t.add("dateTime-subtract-dayTimeDuration", binaryC(impl.DateTimeSubtract, dateTimeType, dayTimeDurationType, dateTimeType), v3, v1)
	t.add("dateTime-add-yearMonthDuration", binaryC(impl.DateTimeAddMonths, dateTimeType, yearMonthDurationType, dateTimeType), v3, v1)
	t.add("dateTime-subtract-yearMonthDuration", binaryC(impl.DateTimeSubtractMonths, dateTimeType, yearMonthDurationType, dateTimeType), v3, v1)
	t.add("date-add-yearMonthDuration", binaryC(impl.DateAddMonths, dateType, yearMonthDurationType, dateType), v3, v1)
	t.add("date-subtract-yearMonthDuration", binaryC(impl.DateSubtractMonths, dateType, yearMonthDurationType, dateType), v3, v1)
}

func (t *table) addStrings() {
	t.add("string-equal-ignore-case", binary(impl.EqualIgnoreCase, stringType, stringType, booleanType), v3)
	t.add("string-normalize-space", unary(impl.NormalizeSpace, stringType, stringType), v1)
	t.add("string-normalize-to-lower-case", unary(impl.LowerCase, stringType, stringType), v1)
	t.add("string-concatenate", chainC(impl.Concatenate, stringType, stringType), v2)
	t.add("uri-string-concatenate", chainC(impl.Concatenate, anyURIType, stringType), v2)
	// XACML 2.0 spells it both ways.
	t.add("url-string-concatenate", chainC(impl.Concatenate, anyURIType, stringType), v2)
	t.add("string-substring", ternaryC(impl.Substring, stringType, integerType, stringType), v3)
	t.add("anyURI-substring", ternaryC(impl.URISubstring, anyURIType, integerType, stringType), v3)
	for _, text := range []native[string]{stringType, anyURIType} {
		startsWith := binary(impl.StartsWith, stringType, text, booleanType)
		startsWith.Relation = PrefixOf
		t.add(xacml.KindOf(text.dataType).String()+"-starts-with", startsWith, v3)
		t.add(xacml.KindOf(text.dataType).String()+"-ends-with", binary(impl.EndsWith, stringType, text, booleanType), v3)
		t.add(xacml.KindOf(text.dataType).String()+"-contains", binary(impl.Contains, stringType, text, booleanType), v3)
	}
}

func (t *table) addConversions() {
	t.add("boolean-from-string", unaryC(impl.BooleanFromString, stringType, booleanType), v3)
	t.add("string-from-boolean", unary(impl.StringFromBoolean, booleanType, stringType), v3)
	t.add("integer-from-string", unaryC(impl.IntegerFromString, stringType, integerType), v3)
	t.add("string-from-integer", unary(impl.StringFromInteger, integerType, stringType), v3)
	t.add("double-from-string", unaryC(impl.DoubleFromString, stringType, doubleType), v3)
	t.add("string-from-double", unary(impl.StringFromDouble, doubleType, stringType), v3)
	t.add("time-from-string", unaryC(impl.TimeFromString, stringType, timeType), v3)
	t.add("string-from-time", unary(impl.StringFromTime, timeType, stringType), v3)
	t.add("date-from-string", unaryC(impl.DateFromString, stringType, dateType), v3)
	t.add("string-from-date", unary(impl.StringFromDate, dateType, stringType), v3)
	t.add("dateTime-from-string", unaryC(impl.DateTimeFromString, stringType, dateTimeType), v3)
	t.add("string-from-dateTime", unary(impl.StringFromDateTime, dateTimeType, stringType), v3)
	t.add("anyURI-from-string", unaryC(impl.AnyURIFromString, stringType, anyURIType), v3)
	t.add("string-from-anyURI", unary(impl.StringFromAnyURI, anyURIType, stringType), v3)
	t.add("dayTimeDuration-from-string", unaryC(impl.DayTimeDurationFromString, stringType, dayTimeDurationType), v3)
	t.add("string-from-dayTimeDuration", unary(impl.StringFrom[xacml.DayTimeDuration], dayTimeDurationType, stringType), v3)
	t.add("yearMonthDuration-from-string", unaryC(impl.YearMonthDurationFromString, stringType, yearMonthDurationType), v3)
	t.add("string-from-yearMonthDuration", unary(impl.StringFrom[xacml.YearMonthDuration], yearMonthDurationType, stringType), v3)
	t.add("x500Name-from-string", unaryC(impl.X500NameFromString, stringType, x500NameType), v3)
	t.add("string-from-x500Name", unary(impl.StringFrom[xacml.X500Name], x500NameType, stringType), v3)
	t.add("rfc822Name-from-string", unaryC(impl.RFC822NameFromString, stringType, rfc822NameType), v3)
	t.add("string-from-rfc822Name", unary(impl.StringFrom[xacml.RFC822Name], rfc822NameType, stringType), v3)
	t.add("ipAddress-from-string", unaryC(impl.IPAddressFromString, stringType, ipAddressType), v3)
	t.add("string-from-ipAddress", unary(impl.StringFrom[xacml.IPAddress], ipAddressType, stringType), v3)
	t.add("dnsName-from-string", unaryC(impl.DNSNameFromString, stringType, dnsNameType), v3)
	t.add("string-from-dnsName", unary(impl.StringFrom[xacml.DNSName], dnsNameType, stringType), v3)
	// No standard has this one, but Ambra's policies use it.
	t.add("string-to-integer", unaryC(impl.IntegerFromString, stringType, integerType), v1)
}

func (t *table) addMatching() {
	t.add("rfc822Name-match", binary(impl.RFC822NameMatch, stringType, rfc822NameType, booleanType), v1)
	t.add("x500Name-match", binary(impl.X500NameMatch, x500NameType, x500NameType, booleanType), v1)
	t.add("string-regexp-match", regexpMatch(impl.RegexpMatch, impl.Matches, stringType), v1)
	t.add("regexp-string-match", regexpMatch(impl.RegexpMatch, impl.Matches, stringType), v1)
	t.add("anyURI-regexp-match", regexpMatch(impl.RegexpMatch, impl.Matches, anyURIType), v2)
	t.add("ipAddress-regexp-match", regexpMatch(impl.NameRegexpMatch[xacml.IPAddress], impl.NameMatches[xacml.IPAddress], ipAddressType), v2)
	t.add("dnsName-regexp-match", regexpMatch(impl.NameRegexpMatch[xacml.DNSName], impl.NameMatches[xacml.DNSName], dnsNameType), v2)
	t.add("rfc822Name-regexp-match", regexpMatch(impl.NameRegexpMatch[xacml.RFC822Name], impl.NameMatches[xacml.RFC822Name], rfc822NameType), v2)
	t.add("x500Name-regexp-match", regexpMatch(impl.NameRegexpMatch[xacml.X500Name], impl.NameMatches[xacml.X500Name], x500NameType), v2)
}

func (t *table) addLogic() {
	boolean := booleanType.single()
	not := unary(impl.Not, booleanType, booleanType)
	not.Go.Operator = "!"
	t.add("not", not, v1)
	t.add("and", &Function{Form: And, Params: []Type{boolean}, Variadic: true, Result: boolean}, v1)
	t.add("or", &Function{Form: Or, Params: []Type{boolean}, Variadic: true, Result: boolean}, v1)
	counted := []Type{integerType.single(), boolean}
	t.add("n-of", &Function{Form: NOf, Params: counted, Variadic: true, Result: boolean, Fallible: true}, v1)
}

// addHigherOrder marks as fallible the functions that can meet the limit on cross products.
// The last three have only a 1.0 identifier in the standard, but drafts of 3.0 gave them another.
func (t *table) addHigherOrder() {
	t.add("any-of", &Function{Form: AnyOf}, v3, v1)
	t.add("all-of", &Function{Form: AllOf}, v3, v1)
	t.add("map", &Function{Form: Map}, v3, v1)
	t.add("any-of-any", &Function{Form: AnyOfAny, Fallible: true}, v3, v1)
	t.add("all-of-any", &Function{Form: AllOfAny, Fallible: true}, v1, v3)
	t.add("any-of-all", &Function{Form: AnyOfAll, Fallible: true}, v1, v3)
	t.add("all-of-all", &Function{Form: AllOfAll, Fallible: true}, v1, v3)
}

func (t *table) addXPath() {
	add := func(name string, f *Function, version string) {
		f.Purity = ReadsRequest
		t.add(name, f, version)
	}
	add("xpath-node-count", unaryC(xpath.NodeCount, xpathType, integerType), v3)
	add("xpath-node-equal", binaryC(xpath.NodeEqual, xpathType, xpathType, booleanType), v3)
	add("xpath-node-match", binaryC(xpath.NodeMatch, xpathType, xpathType, booleanType), v3)
	add("xpath-node-count", unaryC(xpath.LegacyNodeCount, stringType, integerType), v1)
	add("xpath-node-equal", binaryC(xpath.LegacyNodeEqual, stringType, stringType, booleanType), v1)
	add("xpath-node-match", binaryC(xpath.LegacyNodeMatch, stringType, stringType, booleanType), v1)
}
