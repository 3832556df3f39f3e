// fit, --data and --given, and parameters that are formulas or whole numbers.
#include <pugixml.hpp>

#include "engine/sampling/distribution.h"
#include "tests/tools/commands.h"

namespace ratebound {
namespace {

struct ObservedPartFiles : Workspace {
  std::string model =
      write("part.sm",
            "ctmc const double fail; module m up : bool init true; [] up -> fail : (up'=false); endmodule");
  std::string log = write("log.csv", "unit,time,up,exact\nA,100,false,true\nB,300,false,true\nC,600,true,\n");

  [[nodiscard]] Words fit(const std::string& table, Words more = {}) const {
    more.insert(more.begin(), {"fit", model, "--data", write("other.csv", table), "--out", path("fit")});
    return more;
  }
};

TEST_CASE_FIXTURE(ObservedPartFiles, "fit writes draws that run takes, and figures") {
  const Json fitted = json_of({"fit", model, "--data", log, "--out", path("fit"), "-n", "50"});
  CHECK(fitted["estimates"][0]["value"].get<double>() == doctest::Approx(0.002).scale(0));
  CHECK(fitted["log_likelihood"].get<double>() == doctest::Approx(2 * std::log(0.002) - 2));
  for (const char* name : {"fit/fitted.svg", "fit/posterior.svg"})
    CHECK(pugi::xml_document().load_string(read(name).c_str()));
  CHECK(has(read("fit/report.html"), "Prior and posterior of fail"));
  const Words run{"run", model, "--prop", "T=? [ F !up ]", "-n", "50", "--out", path("run")};
  Words from_draws = run, from_data = run;
  from_draws.insert(from_draws.end(), {"--samples", path("fit/draws.csv")});
  from_data.insert(from_data.end(), {"--data", log});
  CHECK(json_of(from_draws)["statistics"] == json_of(from_data)["statistics"]);
  const Json fixed = json_of({"fit", model, "--data", log, "--const", "fail=0.01", "--out", path("fit")});
  CHECK(fixed["log_likelihood"].get<double>() == doctest::Approx(2 * std::log(0.01) - 10));
  CHECK(!fixed.contains("estimates"));
}

TEST_CASE_FIXTURE(ObservedPartFiles, "a history also counts as data, and changes the fingerprint") {
  const Words run{"run", model, "--prop", "T=? [ F !up ]", "--data", log, "-n", "4000", "--out", path("run")};
  Words with_history = run;
  with_history.insert(with_history.end(), {"--given", write("own.csv", "time,up\n3000,true\n")});
  const Json result = json_of(with_history);
  CHECK(result["statistics"][0]["median"].get<double>() ==
        doctest::Approx(1 / Distribution::events(2, 4000).quantile(0.5)).epsilon(0.05));
  CHECK(result["fingerprint"] != json_of(run)["fingerprint"]);
}

TEST_CASE_FIXTURE(ObservedPartFiles, "a log is read as people save it") {
  for (const char* table : {"Pump log\n\nUnit;Time;UP;Exact\nC;600,0;yes;\n;;;\nB;300;no;yes\nA;100;no;yes\n",
                            "unit\ttime\tstate\texact\r\nA\t50\tup\t\r\nA\t100\t!up\tTRUE\r\nB\t300\t!"
                            "up\t1\r\nC\t600\tup\tNA\r\n",
                            "unit,time,up,exact\nA,100,0,1\nA,100,0,1\nB,300,0,1\nB,400,,\nC,600,1,0\n"}) {
    INFO(table);
    CHECK(json_of(fit(table, {"-n", "0"}))["log_likelihood"].get<double>() ==
          doctest::Approx(2 * std::log(0.002) - 2));
  }
}

TEST_CASE_FIXTURE(ObservedPartFiles, "a bad log is refused at its place") {
  check_refusal(fit("unit,time,up\nA,1,true\nB,2,true\nB,1,false\n"),
                "other.csv:3:1: the model cannot produce");
  check_refusal(fit("time,upp\n1,true\n"), "did you mean 'up'");
  check_refusal(fit("time,up,remark\n1,true,fine\n"), "--ignore 'remark'");
  succeed(fit("time,up,remark\n1,true,fine\n", {"--ignore", "remark", "-n", "0"}));
  check_refusal(fit("time,up\n2024-03-01,true\n"), "other.csv:2:1: column 'time': this is a date");
  check_refusal(fit("time,up\n-1,true\n"), "must not be negative");
  check_refusal(fit("unit,time,up\nA,1,true\n,2,true\n"), "name the unit");
  check_refusal(fit("time,up,exact\n1,,true\n"), "what became true");
  check_refusal(fit("time,up\n1,\n2,true\n", {"--start", "first-row"}), "must fix its state");
  check_refusal(fit("time,y\n1,1.5\n", {"--observe", "y=poisson(1)"}), "whole number");
  check_refusal(fit("time,up\n1,true\n", {"--observe", "y=poisson(1)"}), "no column 'y'");
  check_refusal(fit("time,y\n1,1\n", {"--observe", "y=binomial(2, 1.5)"}),
                "a whole number and a probability");
  check_refusal(fit("time,up\n1,false\n"), "Give it a prior");
  check_refusal({"check", model, "--const", "fail=1", "--prop", "T=? [ F !up ]", "--given", log},
                "log.csv:3:1: --given takes");
}

TEST_CASE_FIXTURE(ObservedPartFiles,
                  "the observations were made at the model's own value of what is sought") {
  const std::string valve =
      write("valve.sm",
            "ctmc const double fail; const double gap=100; module m up : bool init true; "
            "[] up -> fail : (up'=false); [test] true -> (up'=true); endmodule");
  const std::string tests = write("tests.csv", "time,up\n100,true\n200,false\n300,true\n");
  const Json fitted =
      json_of({"fit", valve, "--every", "test=gap", "--data", tests, "-n", "1", "--out", path("fit")});
  CHECK(fitted["estimates"][0]["value"].get<double>() == doctest::Approx(std::log(1.5) / 100).scale(0));
  succeed({"solve", valve, "--every", "test=gap", "--data", tests, "-n", "1", "--prop",
           "P<=0.1 [ F=gap !up ]", "--find", "gap=0.1:1e5", "--out", path("limits.csv")});
  const std::string rows = read("limits.csv");
  CHECK(std::stod(rows.substr(rows.rfind(',') + 1)) ==
        doctest::Approx(-std::log(0.9) / fitted["estimates"][0]["median"].get<double>()));
}

TEST_CASE_FIXTURE(ObservedPartFiles, "however wide a posterior is, a share of the time is at most 1") {
  const Json result = json_of({"run", model, "--data", write("short.csv", "time,up\n1,true\n"), "--prop",
                               "R{!up}=? [ C<=4 ] / 4", "--prop", "R{!up}=? [ I=0.1 ]", "--prop",
                               "R{!up}=? [ I=50 ]", "--eta", "0.99", "--out", path("run")});
  for (const Json& upper : result["regions"][0]["upper"]) CHECK(upper.get<double>() <= 1 + 1e-5);
}

TEST_CASE_FIXTURE(ObservedPartFiles, "a parameter may be a formula of others, or a whole number") {
  const std::string pool =
      write("pool.sm",
            "ctmc const int n=2; const double mend=4; const double fail=1; module m left : [0..n] init n; "
            "[] left>0 -> fail : (left'=left-1); endmodule");
  const auto run = [&](Words parameters) {
    Words words{"run", pool, "--prop", "T=? [ F left=0 ]", "-n", "2000", "--out", path("run")};
    for (std::string& text : parameters) words.insert(words.end(), {"--param", std::move(text)});
    return words;
  };
  const auto mean_of = [&](Words parameters) {
    return json_of(run(std::move(parameters)))["statistics"][0]["mean"].get<double>();
  };
  CHECK(mean_of({"fail=mend/life", "life=2*half", "half=uniform(3, 5)"}) ==
        doctest::Approx(4).epsilon(0.015));
  CHECK(mean_of({"n=integers(1, 6)"}) == doctest::Approx(3.5).epsilon(0.03));
  CHECK(mean_of({"n=poisson(2, lb=1)"}) == doctest::Approx(-2 / std::expm1(-2)).epsilon(0.03));
  check_refusal(run({"fail=2*mend", "mend=fail"}), "cyclic");
  check_refusal(run({"fail=2*other"}), "has no 'other'");
  check_refusal(run({"fail=left"}), "cannot depend on the state");
  check_refusal(run({"n=uniform(1, 6)"}), "integers(1, 5)");
}

}  // namespace
}  // namespace ratebound
