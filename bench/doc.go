// Bench measures saddleflow beside its peers, in one run, and prints the table
// of docs/performance.md. Run it from the root of the repository, on an idle
// machine:
//
//	go run ./bench [-update FILE.md] [-figure FILE.png] [SECTION...]
//
// It needs g++, and Debian's libboost-dev, r-cran-desolve and python3-scipy or
// their like. The row for heyoka needs HEYOKA_PYTHON to name a Python that has it.
package main
