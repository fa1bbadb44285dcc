package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// ErrTooLarge is the cause of the error for input above its size limit.
var ErrTooLarge = errors.New("larger than the limit")

// ReadFile returns the bytes of a file. One of more than limit bytes is refused
// without being read.
func ReadFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // Only read from.
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	var data []byte
	switch {
	case info.IsDir():
		err = errors.New("it is a folder, not a file")
	case info.Size() > limit:
		err = tooLarge(limit)
	default:
		data, err = readAll(f, info.Size(), limit)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: path, Err: err}
	}
	return data, nil
}

// ReadAll reads r to its end, or refuses it once it passes limit bytes.
func ReadAll(r io.Reader, limit int64) ([]byte, error) { return readAll(r, 0, limit) }

func readAll(r io.Reader, expected, limit int64) ([]byte, error) {
	buf := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
	n, err := buf.ReadFrom(io.LimitReader(r, limit+1))
	if err != nil {
		return nil, err
	}
	if n > limit {
		return nil, tooLarge(limit)
	}
	return buf.Bytes(), nil
}

func tooLarge(limit int64) error {
	if limit%(1<<20) == 0 {
		return fmt.Errorf("the file is %w of %d MiB", ErrTooLarge, limit>>20)
	}
	return fmt.Errorf("the file is %w of %d bytes", ErrTooLarge, limit)
}

// Decode returns data as UTF-8 in composed form. It reads UTF-8 and UTF-16 with
// or without a byte-order mark, and marked UTF-32; anything else is taken as
// Windows-1252. Every line end becomes "\n", the minus sign and its look-alikes
// "-", and odd spaces " "; invisible characters are dropped. Lines keep their
// numbers. A binary file is refused, by name where its kind is known.
func Decode(data []byte) (string, error) {
	if err := refuseBinary(data); err != nil {
		return "", err
	}
	if enc := detect(data); enc != nil {
		var err error
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", fmt.Errorf("cannot decode the text: %w", err)
		}
	}
	// DOS tools end a file with Ctrl-Z.
	s := strings.TrimRight(mend(data), "\x1a")
	for _, end := range []string{"\r\r\n", "\r\n"} {
		s = strings.ReplaceAll(s, end, "\n")
	}
	if isASCII(s) { // as large tables are
		s = strings.ReplaceAll(s, "\r", "\n")
	} else {
		s = norm.NFC.String(strings.Map(plain, s))
	}
	if i := strings.IndexByte(s, 0); i >= 0 {
		return "", fmt.Errorf("line %d: a zero byte: this is not a text file, or it is damaged", 1+strings.Count(s[:i], "\n"))
	}
	return s, nil
}

func isASCII(s string) bool {
	var bits uint64
	for ; len(s) >= 8; s = s[8:] {
		bits |= binary.LittleEndian.Uint64([]byte(s[:8]))
	}
	for i := range len(s) {
		bits |= uint64(s[i])
	}
	return bits&0x8080808080808080 == 0
}

// detect returns the encoding of data, or nil if it is neither UTF-16 nor UTF-32.
func detect(data []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Numbers and punctuation are ASCII, so in UTF-16 every other byte of them is zero.
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/8 && zeros[side] > 4*zeros[1-side] }
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case has("\xff\xfe"), mostly(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case has("\xfe\xff"), mostly(0):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

// mend reads each byte that is not UTF-8 as Windows-1252, which also serves a
// file that was edited in both.
func mend(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var b strings.Builder
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		b.WriteRune(r)
		data = data[size:]
	}
	return b.String()
}

// plain maps a character to the ASCII one that it stands for, or to -1 if it is invisible.
func plain(r rune) rune {
	switch r {
	case '\r', '\u0085', '\u2028', '\u2029':
		return '\n'
	case '\u2212', '\u2010', '\u2011', '\u2012', '\u2013', '\ufe63', '\uff0d':
		return '-'
	case '\ufeff', '\u00ad', '\u200b', '\u200e', '\u200f', '\u2060', '\u202a', '\u202c':
		return -1
	}
	if r >= utf8.RuneSelf && unicode.Is(unicode.Zs, r) {
		return ' '
	}
	return r
}

func refuseBinary(data []byte) error {
	for _, kind := range []struct{ magic, advice string }{
		{"PK\x03\x04", "a zip archive, such as .xlsx, .ods or .npz: save it as CSV or .npy"},
		{"\xd0\xcf\x11\xe0", "an Excel workbook: save it as CSV"},
		{"\x1f\x8b", "compressed with gzip: unpack it first"},
		{"BZh91AY&SY", "compressed with bzip2: unpack it first"},
		{"\xfd7zXZ", "compressed with xz: unpack it first"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first"},
		{"\x80\x04\x95", "a Python pickle: save it as CSV, .npy or GraphML"},
		{"\x80\x05\x95", "a Python pickle: save it as CSV, .npy or GraphML"},
		{"MATLAB 5.0 MAT", "a MAT-file: save it with writematrix or writetable"},
		{"MATLAB 7.3 MAT", "a MAT-file: save it with writematrix or writetable"},
		{"\x89HDF", "an HDF5 file, not text"},
		{"\x93NUMPY", "a NumPy array, not text"},
		{"PAR1\x15", "a Parquet file: save it as CSV"},
		{"%PDF-", "a PDF document, not text"},
	} {
		if bytes.HasPrefix(data, []byte(kind.magic)) {
			return errors.New("the file is " + kind.advice)
		}
	}
	return nil
}
