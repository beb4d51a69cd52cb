package function

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// dayOfWeekType is held as an xacml.Value, as the host's data types are.
var dayOfWeekType = native[xacml.Value]{xacml.TypeDayOfWeek, impl.Identity, impl.Identity}

// addTimeExtensions adds the functions of the XACML 3.0 Time Extensions profile.
func (t *table) addTimeExtensions() {
	first := len(t.all)
	t.add("time-in-recurring-range", ir.OpTimeInRange, ternaryC(impl.TimeInRange, timeType, timeType, booleanType).infallible(), v3)
	t.add("recurring-time-equal", ir.OpRecurringTimeEqual, binaryC(impl.RecurringTimeEqual, timeType, timeType, booleanType).infallible(), v3)
	t.add("time-add-dayTimeDuration", ir.OpAdd, binary(impl.TimeAdd, timeType, dayTimeDurationType, timeType), v3)
	t.add("time-subtract-dayTimeDuration", ir.OpSubtract, binary(impl.TimeSubtract, timeType, dayTimeDurationType, timeType), v3)
	t.add("date-add-dayTimeDuration", ir.OpAdd, binaryC(impl.DateAdd, dateType, dayTimeDurationType, dateType), v3)
	t.add("date-subtract-dayTimeDuration", ir.OpSubtract, binaryC(impl.DateSubtract, dateType, dayTimeDurationType, dateType), v3)
	addConversion(t, "dayOfWeek", dayOfWeekType, impl.DayOfWeekFromString, impl.StringFromDayOfWeek)
	t.add("dateTime-in-dayOfWeek-range", ir.OpInDayOfWeekRange, ternaryC(impl.InDayOfWeekRange, dateTimeType, dayOfWeekType, booleanType), v3)
	t.addBags("dayOfWeek", xacml.TypeDayOfWeek, v3)
	for _, f := range t.all[first:] {
		f.Replaceable = true
	}
}
