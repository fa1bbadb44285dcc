package sweep

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync"
)

// A journal lists the runs that one process has finished, a line each. Every
// process has a folder of its own for that and for its run files, so none needs
// a lock on a network file system, and none appends to the torn line of another.
type journal struct {
	dir  string
	seed uint32

	mu   sync.Mutex
	file *os.File
}

const journalName = "journal"

// A line starts with its checksum, which covers the identity of the sweep too: a
// task that was late for a restart cannot add to the new sweep.
func lineSeed(id identity) uint32 { return crc32.ChecksumIEEE(id.hash()) }

func lineSum(seed uint32, body []byte) []byte {
	return fmt.Appendf(nil, "%08x", crc32.Update(seed, crc32.IEEETable, body))
}

func createJournal(f folder, id identity) (*journal, error) {
	j := &journal{dir: f.path(resultsName, rand.Text()[:12]), seed: lineSeed(id)}
	err := os.Mkdir(j.dir, 0o777)
	if err == nil {
		j.file, err = os.Create(filepath.Join(j.dir, journalName))
	}
	return j, err
}

func (j *journal) add(rows []row) error {
	var lines []byte
	for _, r := range rows {
		body, err := json.Marshal(r)
		if err != nil {
			return err
		}
		lines = fmt.Appendf(lines, "%s %s\n", lineSum(j.seed, body), body)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	_, err := j.file.Write(lines)
	return err
}

// runFile returns where a journal's folder has the file of a run.
func runFile(dir string, run int) string { return filepath.Join(dir, strconv.Itoa(run)+".h5") }

// A follower reads the journals of a folder as they grow.
type follower struct {
	folder  folder
	seed    uint32
	offsets map[string]int64
}

func newFollower(f folder, id identity) *follower {
	return &follower{f, lineSeed(id), make(map[string]int64)}
}

// read passes on the sound rows that are new since the last call.
func (f *follower) read(each func(row)) error {
	entries, err := os.ReadDir(f.folder.path(resultsName))
	for _, e := range entries {
		if e.IsDir() && err == nil {
			err = f.readOne(f.folder.path(resultsName, e.Name()), each)
		}
	}
	return err
}

func (f *follower) readOne(dir string, each func(row)) error {
	file, err := os.Open(filepath.Join(dir, journalName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer closeQuietly(file)
	if _, err := file.Seek(f.offsets[dir], io.SeekStart); err != nil {
		return err
	}
	for lines := bufio.NewReader(file); ; {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil // a line without its end is still being written, or never will be
		} else if err != nil {
			return err
		}
		f.offsets[dir] += int64(len(line))
		sum, body, _ := bytes.Cut(line[:len(line)-1], []byte(" "))
		if r := (row{dir: dir}); bytes.Equal(sum, lineSum(f.seed, body)) && json.Unmarshal(body, &r) == nil {
			each(r)
		}
	}
}

var buffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// checksum returns that of a file. Run files are not synced one by one, so after
// a power cut a journal may list one that never reached the disk.
func checksum(path string) (uint32, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer closeQuietly(file)
	buffer := buffers.Get().(*[64 << 10]byte)
	defer buffers.Put(buffer)
	sum := crc32.NewIEEE()
	_, err = io.CopyBuffer(sum, struct{ io.Reader }{file}, buffer[:]) // without WriteTo, which ignores the buffer
	return sum.Sum32(), err
}

// closeQuietly closes what was only read.
func closeQuietly(c io.Closer) { _ = c.Close() }
