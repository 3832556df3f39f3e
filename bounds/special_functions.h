// The functions of Boost.Math that the project uses, under their names there. Its headers take seconds to
// compile, so only one file includes them.
#pragma once

namespace ratebound::special {

[[nodiscard]] double erfc(double z);
[[nodiscard]] double erfc_inv(double q);
[[nodiscard]] double lgamma(double z);
[[nodiscard]] double gamma_p(double shape, double z);
[[nodiscard]] double gamma_q(double shape, double z);
[[nodiscard]] double gamma_p_inv(double shape, double p);
[[nodiscard]] double gamma_q_inv(double shape, double q);
[[nodiscard]] double ibeta(double a, double b, double z);
[[nodiscard]] double ibetac(double a, double b, double z);
[[nodiscard]] double ibeta_inv(double a, double b, double p);
[[nodiscard]] double ibetac_inv(double a, double b, double q);
// Of Student's distribution: the value that is exceeded with probability q.
[[nodiscard]] double student_quantile(double freedom, double q);

}  // namespace ratebound::special
