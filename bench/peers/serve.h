// Each line of standard input asks for a timed run:
//     problem method rtol atol end seconds n y[0] ... y[n-1]
// and is answered by a line with the best time and the end state.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <iostream>
#include <string>
#include <vector>

using State = std::vector<double>;

struct Request {
  std::string problem, method;
  double rtol, atol, end;
};

template <class Run> void serve(Run run) {
  using Clock = std::chrono::steady_clock;
  Request r;
  double seconds;
  size_t n;
  while (std::cin >> r.problem >> r.method >> r.rtol >> r.atol >> r.end >> seconds >> n) {
    State start(n), y;
    for (double &v : start) std::cin >> v;
    double best = 1e300, spent = 0;
    do {
      auto began = Clock::now();
      y = start;
      run(r, y);
      double took = std::chrono::duration<double>(Clock::now() - began).count();
      best = std::min(best, took), spent += took;
    } while (spent < seconds);
    std::printf("%.6g", best);
    for (double v : y) std::printf(" %.17g", v);
    std::printf("\n");
    std::fflush(stdout);
  }
}
