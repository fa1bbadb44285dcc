// CVODE's BDF, with exact Jacobians and its own dense or banded LU, on the stiff problems.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <map>

#include "serve.h"

#define J(i, j) SM_ELEMENT_D(m, i, j)

static void robertson(double *f, const double *y, int) {
  double a = 0.04*y[0], b = 1e4*y[1]*y[2], c = 3e7*y[1]*y[1];
  f[0] = b - a, f[1] = a - b - c, f[2] = c;
}

static void robertsonJacobian(SUNMatrix m, const double *y, int) {
  J(0, 0) = -0.04, J(0, 1) = 1e4*y[2], J(0, 2) = 1e4*y[1];
  J(1, 0) = 0.04, J(1, 1) = -1e4*y[2] - 6e7*y[1], J(1, 2) = -1e4*y[1];
  J(2, 1) = 6e7*y[1];
}

static void vanDerPol(double *f, const double *y, int) {
  f[0] = y[1], f[1] = ((1 - y[0]*y[0])*y[1] - y[0])*1e6;
}

static void vanDerPolJacobian(SUNMatrix m, const double *y, int) {
  J(0, 1) = 1, J(1, 0) = (-2*y[0]*y[1] - 1)*1e6, J(1, 1) = (1 - y[0]*y[0])*1e6;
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

static void hiresJacobian(SUNMatrix m, const double *y, int) {
  static const struct { int row, col; double value; } linear[] = {
    {0, 0, -1.71}, {0, 1, 0.43}, {0, 2, 8.32},
    {1, 0, 1.71}, {1, 1, -8.75},
    {2, 2, -10.03}, {2, 3, 0.43}, {2, 4, 0.035},
    {3, 1, 8.32}, {3, 2, 1.71}, {3, 3, -1.12},
    {4, 4, -1.745}, {4, 5, 0.43}, {4, 6, 0.43},
    {5, 3, 0.69}, {5, 4, 1.71}, {5, 5, -0.43}, {5, 6, 0.69},
    {6, 6, -1.81},
    {7, 6, 1.81},
  };
  for (const auto &e : linear) J(e.row, e.col) = e.value;
  for (int k = 5; k < 8; k++) {
    double rate = k == 6 ? 280 : -280;
    J(k, 5) += rate*y[7], J(k, 7) += rate*y[5];
  }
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

static void pollutionJacobian(SUNMatrix m, const double *y, int) {
  struct Yield { int species; double amount; };
  static const struct { double rate; int a, b; std::vector<Yield> yields; } reactions[] = {
    {0.35, 0, -1, {{0, -1}, {1, 1}, {2, 1}}},
    {26.6, 1, 3, {{0, 1}, {1, -1}, {3, -1}}},
    {12300, 4, 1, {{0, 1}, {1, -1}, {4, -1}, {5, 1}}},
    {8.6e-4, 6, -1, {{4, 2}, {6, -1}, {7, 1}}},
    {8.2e-4, 6, -1, {{6, -1}, {7, 1}}},
    {15000, 6, 5, {{4, 1}, {5, -1}, {6, -1}, {7, 1}}},
    {1.3e-4, 8, -1, {{4, 1}, {7, 1}, {8, -1}, {9, 1}}},
    {24000, 8, 5, {{5, -1}, {8, -1}, {10, 1}}},
    {16500, 10, 1, {{0, 1}, {1, -1}, {9, 1}, {10, -1}, {11, 1}}},
    {9000, 10, 0, {{0, -1}, {10, -1}, {12, 1}}},
    {0.022, 12, -1, {{0, 1}, {10, 1}, {12, -1}}},
    {12000, 9, 1, {{0, 1}, {1, -1}, {9, -1}, {13, 1}}},
    {1.88, 13, -1, {{4, 1}, {6, 1}, {13, -1}}},
    {16300, 0, 5, {{0, -1}, {5, -1}, {14, 1}}},
    {4.8e6, 2, -1, {{2, -1}, {3, 1}}},
    {3.5e-4, 3, -1, {{3, -1}, {15, 1}}},
    {0.0175, 3, -1, {{2, 1}, {3, -1}}},
    {1e8, 15, -1, {{5, 2}, {15, -1}}},
    {4.44e11, 15, -1, {{2, 1}, {15, -1}}},
    {1240, 16, 5, {{4, 1}, {5, -1}, {16, -1}, {17, 1}}},
    {2.1, 18, -1, {{1, 1}, {18, -1}}},
    {5.78, 18, -1, {{0, 1}, {2, 1}, {18, -1}}},
    {0.0474, 0, 3, {{0, -1}, {3, -1}, {18, 1}}},
    {1780, 18, 0, {{0, -1}, {18, -1}, {19, 1}}},
    {3.12, 19, -1, {{0, 1}, {18, 1}, {19, -1}}},
  };
  for (const auto &r : reactions)
    for (const auto &p : r.yields) {
      J(p.species, r.a) += p.amount*r.rate*(r.b < 0 ? 1 : y[r.b]);
      if (r.b >= 0) J(p.species, r.b) += p.amount*r.rate*y[r.a];
    }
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

static void brusselatorJacobian(SUNMatrix m, const double *y, int n) {
  auto B = [m](int i, int j) -> double & { return SM_ELEMENT_B(m, i, j); };
  double c = diffusion(n);
  for (int i = 0; i < n; i += 2) {
    double u = y[i], v = y[i + 1];
    B(i, i) = 2*u*v - 4 - 2*c, B(i, i + 1) = u*u;
    B(i + 1, i) = 3 - 2*u*v, B(i + 1, i + 1) = -u*u - 2*c;
    if (i > 0) B(i, i - 2) = B(i + 1, i - 1) = B(i - 2, i) = B(i - 1, i + 1) = c;
  }
}

struct Problem {
  void (*field)(double *, const double *, int);
  void (*jacobian)(SUNMatrix, const double *, int);
  int band, n;
};

static int field(double, N_Vector y, N_Vector f, void *data) {
  auto *p = static_cast<Problem *>(data);
  p->field(NV_DATA_S(f), NV_DATA_S(y), p->n);
  return 0;
}

static int jacobian(double, N_Vector y, N_Vector, SUNMatrix m, void *data, N_Vector, N_Vector, N_Vector) {
  auto *p = static_cast<Problem *>(data);
  p->jacobian(m, NV_DATA_S(y), p->n);
  return 0;
}

int main() {
  std::map<std::string, Problem> problems = {
    {"rober_1e11", {robertson, robertsonJacobian}}, {"vdpol", {vanDerPol, vanDerPolJacobian}},
    {"hires", {hires, hiresJacobian}}, {"pollu", {pollution, pollutionJacobian}},
    {"bruss", {brusselator, brusselatorJacobian, 2}},
  };
  SUNContext context;
  SUNContext_Create(0, &context);
  serve([&](const Request &r, State &state) {
    Problem p = problems.at(r.problem);
    p.n = state.size();
    N_Vector y = N_VMake_Serial(p.n, state.data(), context);
    SUNMatrix m = p.band ? SUNBandMatrix(p.n, p.band, p.band, context) : SUNDenseMatrix(p.n, p.n, context);
    SUNLinearSolver solver = p.band ? SUNLinSol_Band(y, m, context) : SUNLinSol_Dense(y, m, context);
    void *cvode = CVodeCreate(CV_BDF, context);
    CVodeSetErrFile(cvode, nullptr);
    CVodeInit(cvode, field, 0, y);
    CVodeSetUserData(cvode, &p);
    CVodeSStolerances(cvode, r.rtol, r.atol);
    CVodeSetMaxNumSteps(cvode, 1000000);
    CVodeSetLinearSolver(cvode, solver, m);
    CVodeSetJacFn(cvode, jacobian);
    double t;
    if (CVode(cvode, r.end, y, &t, CV_NORMAL) < 0) state.assign(p.n, 1e300);
    CVodeFree(&cvode);
    SUNLinSolFree(solver);
    SUNMatDestroy(m);
    N_VDestroy(y);
  });
}
