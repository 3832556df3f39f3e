#include "bounds/special_functions.h"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace ratebound::special {

// The width of long double differs between platforms, and draws should not.
using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

double erfc(double z) { return boost::math::erfc(z, InDouble()); }
double lgamma(double z) { return boost::math::lgamma(z, InDouble()); }
double erfc_inv(double q) { return boost::math::erfc_inv(q, InDouble()); }
double gamma_p(double shape, double z) { return boost::math::gamma_p(shape, z, InDouble()); }
double gamma_q(double shape, double z) { return boost::math::gamma_q(shape, z, InDouble()); }
double gamma_p_inv(double shape, double p) { return boost::math::gamma_p_inv(shape, p, InDouble()); }
double gamma_q_inv(double shape, double q) { return boost::math::gamma_q_inv(shape, q, InDouble()); }
double ibeta(double a, double b, double z) { return boost::math::ibeta(a, b, z, InDouble()); }
double ibetac(double a, double b, double z) { return boost::math::ibetac(a, b, z, InDouble()); }
double ibeta_inv(double a, double b, double p) { return boost::math::ibeta_inv(a, b, p, InDouble()); }
double ibetac_inv(double a, double b, double q) { return boost::math::ibetac_inv(a, b, q, InDouble()); }
double student_quantile(double freedom, double q) {
  return quantile(complement(boost::math::students_t_distribution<double, InDouble>(freedom), q));
}

}  // namespace ratebound::special
