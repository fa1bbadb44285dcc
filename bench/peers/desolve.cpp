// Hairer and Wanner's RADAU5 and ODEPACK's LSODA, as compiled into R's package
// deSolve, on the stiff problems. R itself does not run. Jacobians are differenced.
#include <map>

#include "serve.h"

static void robertson(double *f, const double *y, int) {
  double a = 0.04*y[0], b = 1e4*y[1]*y[2], c = 3e7*y[1]*y[1];
  f[0] = b - a, f[1] = a - b - c, f[2] = c;
}

static void vanDerPol(double *f, const double *y, int) {
  f[0] = y[1], f[1] = ((1 - y[0]*y[0])*y[1] - y[0])*1e6;
}

static void hires(double *f, const double *y, int) {
  f[0] = -1.71*y[0] + 0.43*y[1] + 8.32*y[2] + 0.0007;
  f[1] = 1.71*y[0] - 8.75*y[1];
  f[2] = -10.03*y[2] + 0.43*y[3] + 0.035*y[4];
  f[3] = 8.32*y[1] + 1.71*y[2] - 1.12*y[3];
  f[4] = -1.745*y[4] + 0.43*y[5] + 0.43*y[6];
  f[5] = -280*y[5]*y[7] + 0.69*y[3] + 1.71*y[4] - 0.43*y[5] + 0.69*y[6];
  f[6] = 280*y[5]*y[7] - 1.81*y[6];
  f[7] = -280*y[5]*y[7] + 1.81*y[6];
}

static void pollution(double *f, const double *y, int) {
  double r1 = 0.35*y[0];
  double r2 = 26.6*y[1]*y[3];
  double r3 = 12300*y[4]*y[1];
  double r4 = 8.6e-4*y[6];
  double r5 = 8.2e-4*y[6];
  double r6 = 15000*y[6]*y[5];
  double r7 = 1.3e-4*y[8];
  double r8 = 24000*y[8]*y[5];
  double r9 = 16500*y[10]*y[1];
  double r10 = 9000*y[10]*y[0];
  double r11 = 0.022*y[12];
  double r12 = 12000*y[9]*y[1];
  double r13 = 1.88*y[13];
  double r14 = 16300*y[0]*y[5];
  double r15 = 4.8e6*y[2];
  double r16 = 3.5e-4*y[3];
  double r17 = 0.0175*y[3];
  double r18 = 1e8*y[15];
  double r19 = 4.44e11*y[15];
  double r20 = 1240*y[16]*y[5];
  double r21 = 2.1*y[18];
  double r22 = 5.78*y[18];
  double r23 = 0.0474*y[0]*y[3];
  double r24 = 1780*y[18]*y[0];
  double r25 = 3.12*y[19];
  f[0] = -r1 - r10 - r14 - r23 - r24 + r2 + r3 + r9 + r11 + r12 + r22 + r25;
  f[1] = -r2 - r3 - r9 - r12 + r1 + r21;
  f[2] = -r15 + r1 + r17 + r19 + r22;
  f[3] = -r2 - r16 - r17 - r23 + r15;
  f[4] = -r3 + 2*r4 + r6 + r7 + r13 + r20;
  f[5] = -r6 - r8 - r14 - r20 + r3 + 2*r18;
  f[6] = -r4 - r5 - r6 + r13;
  f[7] = r4 + r5 + r6 + r7;
  f[8] = -r7 - r8;
  f[9] = -r12 + r7 + r9;
  f[10] = -r9 - r10 + r8 + r11;
  f[11] = r9;
  f[12] = -r11 + r10;
  f[13] = -r13 + r12;
  f[14] = r14;
  f[15] = -r18 - r19 + r16;
  f[16] = -r20;
  f[17] = r20;
  f[18] = -r21 - r22 - r24 + r23 + r25;
  f[19] = -r25 + r24;
}

static double diffusion(int n) { return (n/2 + 1)*(n/2 + 1)/50.0; }

static void brusselator(double *f, const double *y, int n) {
  double c = diffusion(n), uLeft = 1, vLeft = 3;
  for (int i = 0; i < n; i += 2) {
    double u = y[i], v = y[i + 1], uRight = i + 2 < n ? y[i + 2] : 1, vRight = i + 2 < n ? y[i + 3] : 3;
    f[i] = 1 + u*u*v - 4*u + c*(uLeft - 2*u + uRight);
    f[i + 1] = 3*u - u*u*v + c*(vLeft - 2*v + vRight);
    uLeft = u, vLeft = v;
  }
}

using Field = void(int *n, double *t, double *y, double *f, double *, int *);

template <void field(double *, const double *, int)> void fortran(int *n, double *, double *y, double *f, double *, int *) {
  field(f, y, *n);
}

extern "C" {
void radau5_(int *n, Field *, double *t, double *y, double *end, double *h, double *rtol, double *atol, int *itol,
             void *jac, int *ijac, int *mljac, int *mujac, void *mas, int *imas, int *mlmas, int *mumas, void solout(), int *iout,
             double *work, int *lwork, int *iwork, int *liwork, double *rpar, int *ipar, int *idid);
void dlsoda_(Field *, int *n, double *y, double *t, double *end, int *itol, double *rtol, double *atol, int *itask, int *istate,
             int *iopt, double *work, int *lwork, int *iwork, int *liwork, void *jac, int *jt, double *rpar, int *ipar);
}

struct Problem {
  Field *field;
  int band; // 0 for a full Jacobian
};

int main() {
  std::map<std::string, Problem> problems = {
    {"rober_1e11", {fortran<robertson>}}, {"vdpol", {fortran<vanDerPol>}}, {"hires", {fortran<hires>}},
    {"pollu", {fortran<pollution>}}, {"bruss", {fortran<brusselator>, 2}},
  };
  serve([&](Request r, State &y) {
    Problem p = problems.at(r.problem);
    int n = y.size(), zero = 0, one = 1, status = 1, ipar[3] = {}, steps = 1000000;
    int width = p.band ? 3*p.band + 1 : n, lwork = n*(4*width + 16) + 30, liwork = 3*n + 30;
    std::vector<double> work(lwork);
    std::vector<int> iwork(liwork);
    double t = 0, h = 0, rpar[1] = {};
    if (r.method == "RADAU5") {
      int band = p.band ? p.band : n;
      iwork[1] = steps;
      radau5_(&n, p.field, &t, y.data(), &r.end, &h, &r.rtol, &r.atol, &zero, nullptr, &zero, &band, &band, nullptr, &zero, &n, &n,
              [] {}, &zero, work.data(), &lwork, iwork.data(), &liwork, rpar, ipar, &status);
    } else {
      int jt = p.band ? 5 : 2;
      iwork[0] = iwork[1] = p.band, iwork[5] = steps;
      dlsoda_(p.field, &n, y.data(), &t, &r.end, &one, &r.rtol, &r.atol, &one, &status, &one, work.data(), &lwork, iwork.data(), &liwork,
              nullptr, &jt, rpar, ipar);
    }
    if (status < 0) y.assign(n, 1e300);
  });
}
