package record

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
)

// CheckOutput returns the error with which [Create] and [CreateSweep] would
// refuse path, and changes nothing. They replace only a run file, a sweep file
// or an empty file, and never one of the inputs or a run that is being written.
func CheckOutput(path string, inputs ...string) error {
	if discards(path) {
		return nil
	}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return checkFolder(path)
	}
	if err != nil {
		return err
	}
	for _, input := range inputs {
		if in, err := os.Stat(input); err == nil && os.SameFile(in, info) {
			return fmt.Errorf("%s is an input of the run: %w", path, ErrWouldReplace)
		}
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file: %w", path, ErrWouldReplace)
	}
	// A rename would replace a read-only file too, so ask for the right to write.
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer closeQuietly(f)
	if info.Size() == 0 {
		return nil
	}
	_, id, err := identify(f)
	if err != nil {
		return fmt.Errorf("%s: %w: %w", path, err, ErrWouldReplace)
	}
	defer unlock(f)
	if id.status == Running && !lock(f) {
		return fmt.Errorf("%s is %w: %w", path, ErrInUse, ErrWouldReplace)
	}
	return nil
}

func checkFolder(path string) error {
	if path == "" {
		return errors.New("the output has no name")
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot write %s: the folder %s: %w", path, filepath.Dir(path), cause(err))
	}
	return nil
}

// discards reports whether path is a device that throws its input away.
func discards(path string) bool {
	if path == os.DevNull {
		return true
	}
	info, err := os.Stat(path)
	if err != nil || info.Mode()&fs.ModeCharDevice == 0 {
		return false
	}
	for _, sink := range []string{os.DevNull, "/dev/zero"} {
		if s, err := os.Stat(sink); err == nil && os.SameFile(s, info) {
			return true
		}
	}
	return false
}

// An output is a file being written. A new one starts under a temporary name,
// and takes its own only when it is valid.
type output struct {
	path   string   // as the caller gave it
	target string   // where that leads
	temp   string   // the temporary name, until it is given up
	file   *os.File // nil if the output is discarded

	syncing sync.Mutex
	syncErr atomic.Pointer[error]
}

func createOutput(path, scratch string, inputs []string) (*output, error) {
	if err := CheckOutput(path, inputs...); err != nil {
		return nil, err
	}
	o := &output{path: path, target: followLinks(path)}
	if discards(path) {
		return o, nil
	}
	dir, _ := filepath.Split(o.target)
	if scratch != "" && o.target == path { // a link may lead to another file system
		dir = scratch + string(filepath.Separator)
	}
	o.temp = dir + ".saddleflow-" + rand.Text()[:10] + ".tmp"
	var err error
	if o.file, err = os.OpenFile(o.temp, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, o.explain(err)
	}
	if old, err := os.Stat(o.target); err == nil {
		// Some file systems have no permissions; that is no reason to lose a run.
		_ = o.file.Chmod(old.Mode().Perm())
	}
	return o, nil
}

// followLinks returns what a symbolic link leads to, which need not exist, so
// that a rename writes through the link and does not replace it.
func followLinks(path string) string {
	const maxLinks = 255
	for range maxLinks {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			dir, _ := filepath.Split(path)
			next = dir + next
		}
		path = next
	}
	return path
}

// openOutput opens an existing file that no other program has open.
func openOutput(path string) (*output, error) {
	if err := checkRegular(path); err != nil {
		return nil, err
	}
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	if !lock(f) {
		closeQuietly(f)
		return nil, fmt.Errorf("%s is %w: end that run, or close the file there", path, ErrInUse)
	}
	return &output{path: path, target: path, file: f}, nil
}

func (o *output) WriteAt(b []byte, offset int64) (int, error) {
	if o.file == nil {
		return len(b), nil
	}
	if err := o.syncErr.Load(); err != nil {
		return 0, *err
	}
	return o.file.WriteAt(b, offset)
}

// publish closes the file and gives it its name. Windows cannot rename a file
// that is open.
func (o *output) publish() error {
	if o.file == nil {
		return nil
	}
	err := o.close()
	if err == nil {
		err = os.Rename(o.temp, o.target)
	}
	if err == nil {
		o.temp = ""
	}
	return err
}

// publishAndContinue gives the file its name and keeps it open.
func (o *output) publishAndContinue() error {
	if o.file == nil {
		return nil
	}
	own, err := o.file.Stat()
	if err != nil {
		return err
	}
	if err := o.publish(); err != nil {
		return err
	}
	if o.file, err = os.OpenFile(o.target, os.O_RDWR, 0); err != nil {
		return err
	}
	if now, err := o.file.Stat(); err != nil || !os.SameFile(own, now) {
		return ErrInUse
	}
	// A reader may have been quicker; a shared lock is what is wanted anyway.
	lock(o.file)
	return nil
}

// sync asks for what is written to reach the disk, without waiting for it.
func (o *output) sync() {
	f := o.file
	if f == nil || !o.syncing.TryLock() {
		return
	}
	go func() {
		defer o.syncing.Unlock()
		// A network file system may report a full disk only now.
		if err := f.Sync(); isDataLoss(err) {
			o.syncErr.Store(&err)
		}
	}()
}

// syncNow waits until what is written has reached the disk.
func (o *output) syncNow() error {
	o.syncing.Lock()
	defer o.syncing.Unlock()
	// The system reports a failure once only.
	if err := o.syncErr.Load(); err != nil {
		return *err
	}
	if err := o.file.Sync(); isDataLoss(err) {
		return err
	}
	return nil
}

func (o *output) close() error {
	if o.file == nil {
		return nil
	}
	f := o.file
	o.file = nil
	unlock(f)
	return f.Close()
}

// abandon closes the file, and removes it if it has not taken its name.
func (o *output) abandon() {
	_ = o.close()
	if o.temp != "" {
		_ = os.Remove(o.temp)
	}
}

// explain words a failure to write in terms of the name that the user gave.
func (o *output) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case isFull(err):
		return fmt.Errorf("cannot write %s: %w (%w)", o.path, ErrDiskFull, cause(err))
	}
	return fmt.Errorf("cannot write %s: %w", o.path, cause(err))
}

// cause strips from err the operation and the file's name.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// closeQuietly closes what was only read, where an error loses nothing.
func closeQuietly(c io.Closer) { _ = c.Close() }
