package durable

import (
	"encoding/binary"
	"fmt"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// maxRecordBytes bounds what the log holds of one write. A larger write makes every instance reload.
const maxRecordBytes = 8 << 20

// A record is reloadRecord, or changesMark and then for each change a sign and five texts, each after its length.
const (
	reloadRecord = "R"
	changesMark  = 'C'
	addSign      = '+'
	removeSign   = '-'
)

var errBadRecord = fmt.Errorf("%w: a record of the log is damaged", ErrUnusable)

func quadOf(t [5]string) rdf.Quad {
	return rdf.Quad{Graph: t[0], Subject: t[1], Predicate: t[2], Object: t[3], Form: rdf.Form(t[4])}
}

// AppendTexts appends each text after its length.
func AppendTexts(b []byte, texts []string) []byte {
	for _, text := range texts {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	return b
}

func appendChange(record []byte, c rdf.Change) []byte {
	sign, terms := byte(addSign), c.Terms()
	if c.Remove {
		sign = removeSign
	}
	return AppendTexts(append(record, sign), terms[:])
}

func encode(changes []rdf.Change) []byte {
	record := []byte{changesMark}
	for _, c := range changes {
		if record = appendChange(record, c); len(record) > maxRecordBytes {
			return []byte(reloadRecord)
		}
	}
	return record
}

func decode(record []byte) ([]rdf.Change, error) {
	if len(record) == 0 || record[0] != changesMark {
		return nil, errBadRecord
	}
	var changes []rdf.Change
	for rest := record[1:]; len(rest) > 0; {
		sign := rest[0]
		if sign != addSign && sign != removeSign {
			return nil, errBadRecord
		}
		rest = rest[1:]
		var terms [5]string
		for i := range terms {
			size, n := binary.Uvarint(rest)
			if n <= 0 || size > uint64(len(rest)-n) {
				return nil, errBadRecord
			}
			terms[i], rest = string(rest[n:n+int(size)]), rest[n+int(size):]
		}
		changes = append(changes, rdf.Change{Quad: quadOf(terms), Remove: sign == removeSign})
	}
	return changes, nil
}
