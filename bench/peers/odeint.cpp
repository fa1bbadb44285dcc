// Boost odeint on the non-stiff problems. Each field is a type of its own, so the compiler can inline it.
#include <boost/numeric/odeint.hpp>
#include <cmath>

#include "serve.h"

using namespace boost::numeric::odeint;

struct Arenstorf {
  void operator()(const State &y, State &f, double) const {
    const double mu = 0.012277471, mp = 1 - mu;
    double y1 = y[0], y2 = y[1], y3 = y[2], y4 = y[3];
    double ra = (y1 + mu)*(y1 + mu) + y2*y2, rb = (y1 - mp)*(y1 - mp) + y2*y2;
    double da = ra*std::sqrt(ra), db = rb*std::sqrt(rb);
    f[0] = y3, f[1] = y4;
    f[2] = y1 + 2*y4 - mp*(y1 + mu)/da - mu*(y1 - mp)/db;
    f[3] = y2 - 2*y3 - mp*y2/da - mu*y2/db;
  }
};

struct Pleiades {
  void operator()(const State &state, State &f, double) const {
    const double *x = &state[0], *y = &state[7];
    std::copy(state.begin() + 14, state.end(), f.begin());
    std::fill(f.begin() + 14, f.end(), 0);
    double *ax = &f[14], *ay = &f[21];
    for (int i = 0; i < 7; i++)
      for (int j = 0; j < i; j++) {
        double dx = x[j] - x[i], dy = y[j] - y[i], r = dx*dx + dy*dy;
        double pull = 1/(r*std::sqrt(r));
        dx *= pull, dy *= pull;
        ax[i] += (j + 1)*dx, ay[i] += (j + 1)*dy;
        ax[j] -= (i + 1)*dx, ay[j] -= (i + 1)*dy;
      }
  }
};

struct Rigid {
  void operator()(const State &y, State &f, double) const {
    double a = y[0], b = y[1], c = y[2];
    f[0] = b*c, f[1] = -a*c, f[2] = -0.51*a*b;
  }
};

struct Lorenz {
  void operator()(const State &y, State &f, double) const {
    double a = y[0], b = y[1], c = y[2];
    f[0] = 10*(b - a), f[1] = a*(28 - c) - b, f[2] = a*b - 8.0/3*c;
  }
};

template <class Field> void solve(const Request &r, State &y) {
  if (r.method == "dopri5")
    integrate_adaptive(make_controlled(r.atol, r.rtol, runge_kutta_dopri5<State>()), Field(), y, 0.0, r.end, 1e-3);
  else
    integrate_adaptive(make_controlled(r.atol, r.rtol, runge_kutta_fehlberg78<State>()), Field(), y, 0.0, r.end, 1e-3);
}

// Sets y[1] to the best time of an error-controlled step of y' = -y with y[0] components.
static void longStep(const Request &r, State &y) {
  using Clock = std::chrono::steady_clock;
  State x(y[0], 1.0);
  auto stepper = make_controlled(r.atol, r.rtol, runge_kutta_dopri5<State>());
  auto decay = [](const State &x, State &f, double) {
    for (size_t i = 0; i < x.size(); i++) f[i] = -x[i];
  };
  double t = 0;
  y[1] = 1e300;
  for (int step = 0; step < 30; step++) {
    double h = 0.01;
    auto began = Clock::now();
    stepper.try_step(decay, x, t, h);
    y[1] = std::min(y[1], std::chrono::duration<double>(Clock::now() - began).count());
  }
}

int main() {
  serve([](const Request &r, State &y) {
    if (r.problem == "lorenz") solve<Lorenz>(r, y);
    else if (r.problem == "rigid") solve<Rigid>(r, y);
    else if (r.problem == "arenstorf") solve<Arenstorf>(r, y);
    else if (r.problem == "pleiades") solve<Pleiades>(r, y);
    else longStep(r, y);
  });
}
