package record

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// An Input is a data file that a run has read.
type Input struct {
	Path   string // as the scenario gives it
	SHA256 string // in hexadecimal
}

// HashInput hashes the file at path, which starts from dir if it is relative.
func HashInput(dir, path string) (Input, error) {
	in := Input{Path: path}
	f, err := os.Open(in.pathFrom(dir))
	if err != nil {
		return in, err
	}
	defer closeQuietly(f)
	h := sha256.New()
	if _, err := io.Copy(h, f); err != nil {
		return in, err
	}
	in.SHA256 = hex.EncodeToString(h.Sum(nil))
	return in, nil
}

// Check returns an error if the file is gone or has changed.
func (in Input) Check(dir string) error {
	now, err := HashInput(dir, in.Path)
	if err == nil && now != in {
		return fmt.Errorf("%s has changed since the run read it: its SHA-256 was %s and is %s", in.pathFrom(dir), in.SHA256, now.SHA256)
	}
	return err
}

func (in Input) pathFrom(dir string) string {
	if filepath.IsAbs(in.Path) {
		return in.Path
	}
	return filepath.Join(dir, in.Path)
}
