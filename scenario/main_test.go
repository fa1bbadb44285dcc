package scenario_test

import (
	"testing"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }
