package graphfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	utf8Name    = "UTF-8"
	westernName = "Windows-1252"
)

var (
	errMixedEncodings  = errors.New("the file mixes UTF-8 with another encoding; mend the line, or name one with --encoding")
	errUnknownEncoding = errors.New("the text is not UTF-8 and does not look like Windows-1252; " +
		"name its encoding with --encoding, such as windows-1251, shift_jis or gbk")
	errNotUTF8 = errors.New("the text is not valid UTF-8; mend the line, or name another encoding with --encoding")
	errBinary  = errors.New("the file holds binary data, not text")
)

// decoder turns a file into UTF-8. Where nothing states the encoding, the first
// bytes beyond ASCII choose between UTF-8 and Windows-1252, however late they
// come, and the rest of the file must agree.
type decoder struct {
	ctx    context.Context
	source io.Reader
	name   string
	stated bool // by the user or the file
	chosen bool // from the bytes

	chunk []byte
	held  []byte // the start of a character that the last chunk cut
	ready []byte
	err   error
}

func newDecoder(ctx context.Context, r io.Reader, start []byte, given encoding.Encoding) (*decoder, error) {
	d := &decoder{ctx: ctx, source: r, name: utf8Name, chunk: make([]byte, 64<<10)}
	enc, name := markedEncoding(start)
	if enc == nil && given != nil {
		enc, name = given, fmt.Sprint(given)
	}
	if enc == nil {
		enc, name = evidentEncoding(start)
	}
	if enc == nil {
		if isBinary(start) {
			return nil, errBinary
		}
		return d, nil
	}
	d.name, d.stated = name, true
	if enc != unicode.UTF8 { // whose decoder would hide bad bytes
		d.source = enc.NewDecoder().Reader(r)
	}
	return d, nil
}

// markedEncoding reads a byte order mark.
func markedEncoding(start []byte) (encoding.Encoding, string) {
	switch s := string(start); {
	case strings.HasPrefix(s, "\xef\xbb\xbf"):
		return unicode.UTF8, utf8Name
	case strings.HasPrefix(s, "\xff\xfe\x00\x00"), strings.HasPrefix(s, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case strings.HasPrefix(s, "\xff\xfe"), strings.HasPrefix(s, "\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// evidentEncoding recognises UTF-16 by its zero bytes, and a code page by an XML
// declaration.
func evidentEncoding(start []byte) (encoding.Encoding, string) {
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	for i, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if zeros[i] > len(start)/4 && zeros[1-i] <= zeros[i]/8 && start[i] == 0 {
			return unicode.UTF16(order, unicode.IgnoreBOM), "UTF-16"
		}
	}
	if declared := xmlEncoding.FindSubmatch(start); declared != nil {
		for _, page := range charmap.All {
			if name := fmt.Sprint(page); fold(name) == fold(string(declared[1])) {
				return page, name
			}
		}
	}
	return nil, ""
}

// isBinary lets a table whose first cell is text have any characters in the others.
func isBinary(start []byte) bool {
	if cell := bytes.IndexAny(start, ",;\t\n"); cell > 0 && utf8.Valid(start[:wholeCharacters(start)]) &&
		!bytes.ContainsFunc(start[:cell], func(r rune) bool { return r < '\t' }) {
		return false
	}
	controls := 0
	for _, c := range start {
		if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	return controls > 2 && controls > len(start)/20
}

func (d *decoder) Read(p []byte) (int, error) {
	for len(d.ready) == 0 {
		if d.err != nil {
			return 0, d.err
		}
		d.refill()
	}
	n := copy(p, d.ready)
	d.ready = d.ready[n:]
	return n, nil
}

func (d *decoder) refill() {
	if d.err = d.ctx.Err(); d.err != nil {
		return
	}
	n := copy(d.chunk, d.held)
	read, err := readFull(d.source, d.chunk[n:])
	chunk := d.chunk[:n+read]
	if d.err = err; err == nil {
		whole := wholeCharacters(chunk)
		chunk, d.held = chunk[:whole], append(d.held[:0], chunk[whole:]...)
	}
	d.ready, err = d.decode(chunk)
	if err != nil && (d.err == nil || errors.Is(d.err, io.EOF)) {
		d.err = err
	}
}

// wholeCharacters is the length of chunk without a UTF-8 sequence cut by its end.
func wholeCharacters(chunk []byte) int {
	for i := len(chunk) - 1; i >= max(0, len(chunk)-utf8.UTFMax); i-- {
		if utf8.RuneStart(chunk[i]) && !utf8.FullRune(chunk[i:]) {
			return i
		}
	}
	return len(chunk)
}

// decode returns chunk as UTF-8, or the part before a fault, so that the reader
// meets the error at its line.
func (d *decoder) decode(chunk []byte) ([]byte, error) {
	if d.name == westernName && !d.stated {
		return decodeWestern(chunk)
	}
	if utf8.Valid(chunk) {
		d.chosen = d.chosen || d.stated || !isASCII(chunk)
		return chunk, nil
	}
	valid := chunk[:firstInvalid(chunk)]
	switch {
	case d.stated:
		return valid, errNotUTF8
	case d.chosen || !isASCII(valid):
		return valid, errMixedEncodings
	}
	d.name = westernName
	return decodeWestern(chunk)
}

func isASCII(text []byte) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64(text)
	}
	for _, c := range text {
		bits |= uint64(c)
	}
	return bits&0x8080808080808080 == 0
}

func firstInvalid(text []byte) int {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(text)
}

// decodeWestern decodes Windows-1252. Any bytes can be read as that, so it stops
// at those that are far more likely to be something else.
func decodeWestern(chunk []byte) ([]byte, error) {
	text := make([]byte, 0, len(chunk)+len(chunk)/8)
	for i := 0; i < len(chunk); {
		end := i
		for end < len(chunk) && chunk[end] >= utf8.RuneSelf {
			end++
		}
		if end == i {
			text = append(text, chunk[i])
			i++
			continue
		}
		inWord := i == 0 || end == len(chunk) || isLetter(chunk[i-1]) || isLetter(chunk[end])
		if err := checkWestern(chunk[i:end], inWord); err != nil {
			return text, err
		}
		for ; i < end; i++ {
			text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(chunk[i]))
		}
	}
	return text, nil
}

// checkWestern judges a run of bytes beyond ASCII. Western languages put a few
// among plain letters, while other scripts make whole words of them.
func checkWestern(run []byte, inWord bool) error {
	if utf8.Valid(run) {
		return errMixedEncodings
	}
	letters := 0
	for _, c := range run {
		if bytes.IndexByte([]byte("\x81\x8d\x8f\x90\x9d"), c) >= 0 {
			return errUnknownEncoding // unassigned
		}
		if c >= 0xc0 {
			letters++
		}
	}
	if len(run) > 3 || letters > 1 && !inWord {
		return errUnknownEncoding
	}
	return nil
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isBlank(c byte) bool  { return c == ' ' || c == '\t' }
