package function

import (
	"github.com/xacmlc/xacmlc/ir"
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
	t.add("string-equal", ir.OpEqual, comparison(impl.Same[string], stringType, "=="), v1)
	t.add("boolean-equal", ir.OpEqual, comparison(impl.Same[bool], booleanType, "=="), v1)
	t.add("integer-equal", ir.OpEqual, comparison(impl.Same[int64], integerType, "=="), v1)
	t.add("anyURI-equal", ir.OpEqual, comparison(impl.Same[string], anyURIType, "=="), v1)
	t.add("hexBinary-equal", ir.OpEqual, comparison(impl.Same[xacml.HexBinary], hexBinaryType, "=="), v1)
	t.add("base64Binary-equal", ir.OpEqual, comparison(impl.Same[xacml.Base64Binary], base64BinaryType, "=="), v1)
	t.add("dayTimeDuration-equal", ir.OpEqual, comparison(impl.Same[xacml.DayTimeDuration], dayTimeDurationType, "=="), v3, v1)
	t.add("yearMonthDuration-equal", ir.OpEqual, comparison(impl.Same[xacml.YearMonthDuration], yearMonthDurationType, "=="), v3, v1)
	t.add("double-equal", ir.OpEqual, comparison(impl.DoubleEqual, doubleType, ""), v1)
	t.add("rfc822Name-equal", ir.OpEqual, comparison(impl.RFC822NameEqual, rfc822NameType, ""), v1)
	t.add("x500Name-equal", ir.OpEqual, comparison(impl.X500NameEqual, x500NameType, ""), v1)
	t.add("time-equal", ir.OpEqual, comparisonC(impl.Simultaneous[xacml.Time], timeType), v1)
	t.add("date-equal", ir.OpEqual, comparisonC(impl.Simultaneous[xacml.Date], dateType), v1)
	t.add("dateTime-equal", ir.OpEqual, comparisonC(impl.Simultaneous[xacml.DateTime], dateTimeType), v1)
}

func (t *table) addOrder() {
	t.add("integer-less-than", ir.OpLess, comparison(impl.Less[int64], integerType, "<"), v1)
	t.add("integer-less-than-or-equal", ir.OpLessOrEqual, comparison(impl.LessOrEqual[int64], integerType, "<="), v1)
	t.add("integer-greater-than", ir.OpGreater, comparison(impl.Greater[int64], integerType, ">"), v1)
	t.add("integer-greater-than-or-equal", ir.OpGreaterOrEqual, comparison(impl.GreaterOrEqual[int64], integerType, ">="), v1)
	t.add("double-less-than", ir.OpLess, comparison(impl.Less[float64], doubleType, "<"), v1)
	t.add("double-less-than-or-equal", ir.OpLessOrEqual, comparison(impl.LessOrEqual[float64], doubleType, "<="), v1)
	t.add("double-greater-than", ir.OpGreater, comparison(impl.Greater[float64], doubleType, ">"), v1)
	t.add("double-greater-than-or-equal", ir.OpGreaterOrEqual, comparison(impl.GreaterOrEqual[float64], doubleType, ">="), v1)
	t.add("string-less-than", ir.OpLess, comparison(impl.Less[string], stringType, "<"), v1)
	t.add("string-less-than-or-equal", ir.OpLessOrEqual, comparison(impl.LessOrEqual[string], stringType, "<="), v1)
	t.add("string-greater-than", ir.OpGreater, comparison(impl.Greater[string], stringType, ">"), v1)
	t.add("string-greater-than-or-equal", ir.OpGreaterOrEqual, comparison(impl.GreaterOrEqual[string], stringType, ">="), v1)
	t.add("time-less-than", ir.OpLess, comparisonC(impl.Before[xacml.Time], timeType), v1)
	t.add("time-less-than-or-equal", ir.OpLessOrEqual, comparisonC(impl.NotAfter[xacml.Time], timeType), v1)
	t.add("time-greater-than", ir.OpGreater, comparisonC(impl.After[xacml.Time], timeType), v1)
	t.add("time-greater-than-or-equal", ir.OpGreaterOrEqual, comparisonC(impl.NotBefore[xacml.Time], timeType), v1)
	t.add("date-less-than", ir.OpLess, comparisonC(impl.Before[xacml.Date], dateType), v1)
	t.add("date-less-than-or-equal", ir.OpLessOrEqual, comparisonC(impl.NotAfter[xacml.Date], dateType), v1)
	t.add("date-greater-than", ir.OpGreater, comparisonC(impl.After[xacml.Date], dateType), v1)
	t.add("date-greater-than-or-equal", ir.OpGreaterOrEqual, comparisonC(impl.NotBefore[xacml.Date], dateType), v1)
	t.add("dateTime-less-than", ir.OpLess, comparisonC(impl.Before[xacml.DateTime], dateTimeType), v1)
	t.add("dateTime-less-than-or-equal", ir.OpLessOrEqual, comparisonC(impl.NotAfter[xacml.DateTime], dateTimeType), v1)
	t.add("dateTime-greater-than", ir.OpGreater, comparisonC(impl.After[xacml.DateTime], dateTimeType), v1)
	t.add("dateTime-greater-than-or-equal", ir.OpGreaterOrEqual, comparisonC(impl.NotBefore[xacml.DateTime], dateTimeType), v1)
	// XACML 2.0 gives it both identifiers.
	t.add("time-in-range", ir.OpTimeInRange, ternaryC(impl.TimeInRange, timeType, timeType, booleanType).infallible(), v2, v1)
}

func (t *table) addArithmetic() {
	t.add("integer-add", ir.OpAdd, nAryC(impl.IntegerAdd, integerType, integerType), v1)
	t.add("integer-multiply", ir.OpMultiply, nAryC(impl.IntegerMultiply, integerType, integerType), v1)
	t.add("integer-subtract", ir.OpSubtract, binaryC(impl.IntegerSubtract, integerType, integerType, integerType), v1)
	t.add("integer-divide", ir.OpDivide, binaryC(impl.IntegerDivide, integerType, integerType, integerType), v1)
	t.add("integer-mod", ir.OpMod, binaryC(impl.IntegerMod, integerType, integerType, integerType), v1)
	t.add("integer-abs", ir.OpAbs, unaryC(impl.IntegerAbs, integerType, integerType), v1)
	t.add("double-add", ir.OpAdd, nAry(impl.DoubleAdd, doubleType), v1)
	t.add("double-multiply", ir.OpMultiply, nAry(impl.DoubleMultiply, doubleType), v1)
	t.add("double-subtract", ir.OpSubtract, binary(impl.DoubleSubtract, doubleType, doubleType, doubleType), v1)
	t.add("double-divide", ir.OpDivide, binaryC(impl.DoubleDivide, doubleType, doubleType, doubleType), v1)
	t.add("double-abs", ir.OpAbs, unary(impl.DoubleAbs, doubleType, doubleType), v1)
	t.add("round", ir.OpRound, unary(impl.Round, doubleType, doubleType), v1)
	t.add("floor", ir.OpFloor, unary(impl.Floor, doubleType, doubleType), v1)
	t.add("double-to-integer", ir.OpToInteger, unaryC(impl.DoubleToInteger, doubleType, integerType), v1)
	t.add("integer-to-double", ir.OpToDouble, unary(impl.IntegerToDouble, integerType, doubleType), v1)
	t.add("dateTime-add-dayTimeDuration", ir.OpAdd, binaryC(impl.DateTimeAdd, dateTimeType, dayTimeDurationType, dateTimeType), v3, v1)
	t.add("dateTime-subtract-dayTimeDuration", ir.OpSubtract, binaryC(impl.DateTimeSubtract, dateTimeType, dayTimeDurationType, dateTimeType), v3, v1)
	t.add("dateTime-add-yearMonthDuration", ir.OpAdd, binaryC(impl.DateTimeAddMonths, dateTimeType, yearMonthDurationType, dateTimeType), v3, v1)
	t.add("dateTime-subtract-yearMonthDuration", ir.OpSubtract, binaryC(impl.DateTimeSubtractMonths, dateTimeType, yearMonthDurationType, dateTimeType), v3, v1)
	t.add("date-add-yearMonthDuration", ir.OpAdd, binaryC(impl.DateAddMonths, dateType, yearMonthDurationType, dateType), v3, v1)
	t.add("date-subtract-yearMonthDuration", ir.OpSubtract, binaryC(impl.DateSubtractMonths, dateType, yearMonthDurationType, dateType), v3, v1)
}

func (t *table) addStrings() {
	t.add("string-equal-ignore-case", ir.OpEqualIgnoreCase, binary(impl.EqualIgnoreCase, stringType, stringType, booleanType), v3)
	t.add("string-normalize-space", ir.OpNormalizeSpace, unary(impl.NormalizeSpace, stringType, stringType), v1)
	t.add("string-normalize-to-lower-case", ir.OpLowerCase, unary(impl.LowerCase, stringType, stringType), v1)
	t.add("string-concatenate", ir.OpConcatenate, nAryC(impl.Concatenate, stringType, stringType), v2)
	t.add("uri-string-concatenate", ir.OpConcatenate, nAryC(impl.Concatenate, anyURIType, stringType), v2)
	// XACML 2.0 spells it both ways.
	t.add("url-string-concatenate", ir.OpConcatenate, nAryC(impl.Concatenate, anyURIType, stringType), v2)
	t.add("string-substring", ir.OpSubstring, ternaryC(impl.Substring, stringType, integerType, stringType), v3)
	t.add("anyURI-substring", ir.OpSubstring, ternaryC(impl.URISubstring, anyURIType, integerType, stringType), v3)
	for _, text := range []native[string]{stringType, anyURIType} {
		t.add(xacml.KindOf(text.dataType).String()+"-starts-with", ir.OpStartsWith, binary(impl.StartsWith, stringType, text, booleanType), v3)
		t.add(xacml.KindOf(text.dataType).String()+"-ends-with", ir.OpEndsWith, binary(impl.EndsWith, stringType, text, booleanType), v3)
		t.add(xacml.KindOf(text.dataType).String()+"-contains", ir.OpContains, binary(impl.Contains, stringType, text, booleanType), v3)
	}
}

func (t *table) addConversions() {
	addConversion(t, "boolean", booleanType, impl.BooleanFromString, impl.StringFromBoolean)
	addConversion(t, "integer", integerType, impl.IntegerFromString, impl.StringFromInteger)
	addConversion(t, "double", doubleType, impl.DoubleFromString, impl.StringFromDouble)
	addConversion(t, "time", timeType, impl.TimeFromString, impl.StringFromTime)
	addConversion(t, "date", dateType, impl.DateFromString, impl.StringFromDate)
	addConversion(t, "dateTime", dateTimeType, impl.DateTimeFromString, impl.StringFromDateTime)
	addConversion(t, "anyURI", anyURIType, impl.AnyURIFromString, impl.StringFromAnyURI)
	addConversion(t, "dayTimeDuration", dayTimeDurationType, impl.DayTimeDurationFromString, impl.StringFrom[xacml.DayTimeDuration])
	addConversion(t, "yearMonthDuration", yearMonthDurationType, impl.YearMonthDurationFromString, impl.StringFrom[xacml.YearMonthDuration])
	addConversion(t, "x500Name", x500NameType, impl.X500NameFromString, impl.StringFrom[xacml.X500Name])
	addConversion(t, "rfc822Name", rfc822NameType, impl.RFC822NameFromString, impl.StringFrom[xacml.RFC822Name])
	addConversion(t, "ipAddress", ipAddressType, impl.IPAddressFromString, impl.StringFrom[xacml.IPAddress])
	addConversion(t, "dnsName", dnsNameType, impl.DNSNameFromString, impl.StringFrom[xacml.DNSName])
	// No standard has this one, but Ambra's policies use it.
	t.add("string-to-integer", ir.OpToInteger, unaryC(impl.IntegerFromString, stringType, integerType), v1)
}

// addConversion adds NAME-from-string and string-from-NAME.
func addConversion[T any](t *table, name string, of native[T], parse func(*impl.Context, string) T, format func(T) string) {
	t.add(name+"-from-string", ir.OpFromString, unaryC(parse, stringType, of), v3)
	t.add("string-from-"+name, ir.OpToString, unary(format, of, stringType), v3)
}

func (t *table) addMatching() {
	t.add("rfc822Name-match", ir.OpNameMatch, binary(impl.RFC822NameMatch, stringType, rfc822NameType, booleanType), v1)
	t.add("x500Name-match", ir.OpNameMatch, binary(impl.X500NameMatch, x500NameType, x500NameType, booleanType), v1)
	t.add("string-regexp-match", ir.OpRegexpMatch, regexpMatch(impl.RegexpMatch, impl.Matches, stringType), v1)
	t.add("regexp-string-match", ir.OpRegexpMatch, regexpMatch(impl.RegexpMatch, impl.Matches, stringType), v1)
	t.add("anyURI-regexp-match", ir.OpRegexpMatch, regexpMatch(impl.RegexpMatch, impl.Matches, anyURIType), v2)
	t.add("ipAddress-regexp-match", ir.OpRegexpMatch, regexpMatch(impl.NameRegexpMatch[xacml.IPAddress], impl.NameMatches[xacml.IPAddress], ipAddressType), v2)
	t.add("dnsName-regexp-match", ir.OpRegexpMatch, regexpMatch(impl.NameRegexpMatch[xacml.DNSName], impl.NameMatches[xacml.DNSName], dnsNameType), v2)
	t.add("rfc822Name-regexp-match", ir.OpRegexpMatch, regexpMatch(impl.NameRegexpMatch[xacml.RFC822Name], impl.NameMatches[xacml.RFC822Name], rfc822NameType), v2)
	t.add("x500Name-regexp-match", ir.OpRegexpMatch, regexpMatch(impl.NameRegexpMatch[xacml.X500Name], impl.NameMatches[xacml.X500Name], x500NameType), v2)
}

// nonStrict is for a function that chooses which arguments to evaluate, and so has no code of its own.
func nonStrict(f ir.Function) *Definition { return &Definition{Function: f} }

func (t *table) addLogic() {
	boolean := booleanType.single()
	not := unary(impl.Not, booleanType, booleanType)
	not.Go.Operator = "!"
	t.add("not", ir.OpNot, not, v1)
	t.add("and", ir.OpAnd, nonStrict(ir.Function{Params: []ir.Type{boolean}, Variadic: true, Result: boolean}), v1)
	t.add("or", ir.OpOr, nonStrict(ir.Function{Params: []ir.Type{boolean}, Variadic: true, Result: boolean}), v1)
	counted := []ir.Type{integerType.single(), boolean}
	t.add("n-of", ir.OpNOf, nonStrict(ir.Function{Params: counted, Variadic: true, Result: boolean, Fallible: true}), v1)
}

// addHigherOrder marks as fallible the functions that can meet the limit on cross products.
// The last three have only a 1.0 identifier in the standard, but drafts of 3.0 gave them another.
func (t *table) addHigherOrder() {
	t.add("any-of", ir.OpAnyOf, nonStrict(ir.Function{}), v3, v1)
	t.add("all-of", ir.OpAllOf, nonStrict(ir.Function{}), v3, v1)
	t.add("map", ir.OpMap, nonStrict(ir.Function{}), v3, v1)
	t.add("any-of-any", ir.OpAnyOfAny, nonStrict(ir.Function{Fallible: true}), v3, v1)
	t.add("all-of-any", ir.OpAllOfAny, nonStrict(ir.Function{Fallible: true}), v1, v3)
	t.add("any-of-all", ir.OpAnyOfAll, nonStrict(ir.Function{Fallible: true}), v1, v3)
	t.add("all-of-all", ir.OpAllOfAll, nonStrict(ir.Function{Fallible: true}), v1, v3)
}

func (t *table) addXPath() {
	add := func(name string, op ir.Op, f *Definition, version string) {
		f.Purity = ir.ReadsRequest
		t.add(name, op, f, version)
	}
	add("xpath-node-count", ir.OpNodeCount, unaryC(xpath.NodeCount, xpathType, integerType), v3)
	add("xpath-node-equal", ir.OpNodeEqual, binaryC(xpath.NodeEqual, xpathType, xpathType, booleanType), v3)
	add("xpath-node-match", ir.OpNodeMatch, binaryC(xpath.NodeMatch, xpathType, xpathType, booleanType), v3)
	add("xpath-node-count", ir.OpNodeCount, unaryC(xpath.LegacyNodeCount, stringType, integerType), v1)
	add("xpath-node-equal", ir.OpNodeEqual, binaryC(xpath.LegacyNodeEqual, stringType, stringType, booleanType), v1)
	add("xpath-node-match", ir.OpNodeMatch, binaryC(xpath.LegacyNodeMatch, stringType, stringType, booleanType), v1)
}
