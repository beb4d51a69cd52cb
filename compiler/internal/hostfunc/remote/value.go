package remote

import (
	"fmt"
	"math"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// encodeValue fails rather than let the other process see a different value.
func encodeValue(v xacml.Value) (value, error) {
	path := v.XPathExpression()
	encoded := value{v.DataType(), v.String(), v.IsXML(), math.Float64bits(v.Double()), path.Category, path.Namespaces}
	if encoded.decode() != v {
		return value{}, fmt.Errorf("the %s %q is not valid, and cannot be passed between processes", v.Kind(), v)
	}
	return encoded, nil
}

func (v value) decode() xacml.Value {
	switch kind := xacml.KindOf(v.DataType); {
	case v.XML:
		return xacml.XMLValue(v.DataType, v.Text)
	case kind == xacml.KindDouble:
		return xacml.DoubleValue(math.Float64frombits(v.Bits))
	case kind == xacml.KindAnyURI:
		return xacml.AnyURIValue(v.Text) // ParseValue would trim it
	case kind == xacml.KindXPathExpression:
		return xacml.XPathExpression{Path: v.Text, Category: v.Category, Namespaces: v.Namespaces}.Value()
	}
	// Text that does not parse, such as that of the zero RFC822Name, gives the type's zero value.
	parsed, _ := xacml.ParseValue(v.DataType, v.Text)
	return parsed
}

func encodeBags(bags ...[]xacml.Value) ([][]value, error) {
	encoded := make([][]value, len(bags))
	for i, bag := range bags {
		for _, v := range bag {
			one, err := encodeValue(v)
			if err != nil {
				return nil, err
			}
			encoded[i] = append(encoded[i], one)
		}
	}
	return encoded, nil
}

func decodeBags(bags [][]value) [][]xacml.Value {
	decoded := make([][]xacml.Value, len(bags))
	for i, bag := range bags {
		for _, v := range bag {
			decoded[i] = append(decoded[i], v.decode())
		}
	}
	return decoded
}
