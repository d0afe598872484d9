package property

import (
	"bytes"
	"errors"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

var errMalformed = errors.New("malformed properties")

// decoder walks the values itself: decoding into an interface would narrow
// integers, and believe any length that damaged bytes claim.
type decoder struct {
	*msgpack.Decoder
	rest *bytes.Reader
}

// Decode reads what Encode wrote.
func Decode(encoded []byte) (map[string]any, error) {
	if len(encoded) == 0 {
		return nil, nil
	}
	d := decoder{msgpack.GetDecoder(), bytes.NewReader(encoded)}
	defer msgpack.PutDecoder(d.Decoder)
	d.Reset(d.rest)
	properties, err := d.entries(-1)
	if err != nil || d.rest.Len() > 0 {
		return nil, errMalformed
	}
	return properties, nil
}

func (d decoder) value(depth int) (any, error) {
	code, err := d.PeekCode()
	switch {
	case err != nil:
		return nil, err
	case code == msgpcode.Nil:
		return nil, d.DecodeNil()
	case code == msgpcode.True || code == msgpcode.False:
		return d.DecodeBool()
	case code == msgpcode.Double:
		return d.DecodeFloat64()
	case msgpcode.IsString(code):
		return d.text()
	case msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32:
		return d.list(depth)
	case msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32:
		return d.entries(depth)
	}
	return d.DecodeInt64()
}

func (d decoder) plausible(length, depth int) bool {
	return length >= 0 && length <= d.rest.Len() && depth < MaxNesting
}

func (d decoder) text() (string, error) {
	length, err := d.DecodeBytesLen()
	if err != nil || !d.plausible(length, 0) {
		return "", errMalformed
	}
	text := make([]byte, length)
	err = d.ReadFull(text)
	return string(text), err
}

func (d decoder) list(depth int) ([]any, error) {
	length, err := d.DecodeArrayLen()
	if err != nil || !d.plausible(length, depth) {
		return nil, errMalformed
	}
	list := make([]any, 0, min(length, 1024))
	for range length {
		item, err := d.value(depth + 1)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	return list, nil
}

func (d decoder) entries(depth int) (map[string]any, error) {
	length, err := d.DecodeMapLen()
	if err != nil || !d.plausible(length, depth) {
		return nil, errMalformed
	}
	entries := make(map[string]any, min(length, 1024))
	for range length {
		name, err := d.text()
		if err != nil {
			return nil, err
		}
		if entries[name], err = d.value(depth + 1); err != nil {
			return nil, err
		}
	}
	return entries, nil
}
