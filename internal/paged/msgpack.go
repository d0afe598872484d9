package paged

import (
	"bytes"
	"errors"
	"io"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// Unmarshal decodes a stored struct. It walks the bytes first, because msgpack
// allocates a slice of whatever length they claim, and recurses without bound.
func Unmarshal[T any](encoded []byte, into *T) error {
	reader := bytes.NewReader(encoded)
	decoder := msgpack.GetDecoder()
	defer msgpack.PutDecoder(decoder)
	decoder.Reset(reader)
	if err := walk(decoder, reader, 0); err != nil {
		return err
	}
	reader.Reset(encoded)
	decoder.Reset(reader)
	return decoder.Decode(into)
}

func walk(decoder *msgpack.Decoder, reader *bytes.Reader, depth int) error {
	const deepest = 16
	code, err := decoder.PeekCode()
	if err != nil {
		return err
	}
	var children, skipped int
	switch {
	case depth > deepest || msgpcode.IsExt(code):
		return errors.New("unexpected structure")
	case msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32:
		children, err = decoder.DecodeArrayLen()
	case msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32:
		children, err = decoder.DecodeMapLen()
		children *= 2
	case msgpcode.IsString(code) || msgpcode.IsBin(code):
		skipped, err = decoder.DecodeBytesLen()
	default:
		err = decoder.Skip()
	}
	if err == nil && skipped > reader.Len() {
		return errors.New("a string runs past the end")
	}
	if err == nil && skipped > 0 {
		_, err = reader.Seek(int64(skipped), io.SeekCurrent)
	}
	for ; err == nil && children > 0; children-- {
		err = walk(decoder, reader, depth+1)
	}
	return err
}
