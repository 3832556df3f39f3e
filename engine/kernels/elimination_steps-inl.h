// State elimination over any number type P with the interface of Pack. elimination.h states the method.
// No include guard: this is compiled into the namespace of each instruction set, and once for WideFloat.

template <class P, class Number>
struct Factors {
  const EliminationPlan& plan;
  // For an entry into an earlier step, its rate at that time; into a later step, its jump probability.
  Number* entries;
  Number* pivots;  // The exit rate of each step's state, once the earlier ones are gone.
  std::size_t width;

  P entry(std::size_t i) const { return P::load(entries + i * width); }

  P take(Number* work, std::size_t step) const {
    const P value = P::load(work + step * width);
    P::all(0).store(work + step * width);
    return value;
  }

  P add_row(const Number* x, std::size_t step, std::size_t begin, std::size_t end) const {
    P sum = P::load(x + step * width);
    for (std::size_t i = begin; i < end; ++i) sum.add_product(entry(i), P::load(x + plan.columns[i] * width));
    return sum;
  }

  // In halves, since a pivot's rounding goes into every row that its state is substituted into.
  P sum_of_cells(const Number* work, std::size_t begin, std::size_t end) const {
    if (end - begin <= 1) return begin == end ? P::all(0) : P::load(work + plan.columns[begin] * width);
    const std::size_t middle = (begin + end) / 2;
    return sum_of_cells(work, begin, middle) + sum_of_cells(work, middle, end);
  }

  // `leaks` comes in by row. `work` holds a zero for each step, and `leaving` has room for as many.
  void compute(const SparsePattern& rates, const Number* table, const Number* leaks, Number* work,
               Number* leaving) const {
    const std::uint32_t* columns = plan.columns.data();
    for (std::size_t step = 0; step < plan.size(); ++step) {
      for (const Entry& rate : rates.row(plan.order[step])) {
        Number* cell = work + plan.step_of[rate.column()] * width;
        (P::load(cell) + P::load(table + rate.value() * width)).store(cell);
      }
      P leak = P::load(leaks + plan.order[step] * width);
      for (std::size_t i = plan.first[step]; i < plan.middle[step]; ++i) {
        const std::size_t earlier = columns[i];
        const P rate = take(work, earlier);
        rate.store(entries + i * width);
        leak.add_product(rate, P::load(leaving + earlier * width));
        for (std::size_t j = plan.middle[earlier], end = plan.first[earlier + 1]; j < end; ++j) {
          P cell = P::load(work + columns[j] * width);
          cell.add_product(rate, entry(j));
          cell.store(work + columns[j] * width);
        }
      }
      // A way back to the state itself is a self-loop. Dropping it is what avoids subtraction.
      take(work, step);
      const P pivot = leak + sum_of_cells(work, plan.middle[step], plan.first[step + 1]);
      pivot.store(pivots + step * width);
      for (std::size_t i = plan.middle[step]; i < plan.first[step + 1]; ++i) {
        (take(work, columns[i]) / pivot).store(entries + i * width);
      }
      if (step + 1 < plan.size()) (leak / pivot).store(leaving + step * width);
    }
  }

  // x comes in as the right-hand side. It is indexed by step.
  void solve(Number* x) const {
    for (std::size_t step = 0; step < plan.size(); ++step) {
      (add_row(x, step, plan.first[step], plan.middle[step]) / P::load(pivots + step * width))
          .store(x + step * width);
    }
    for (std::size_t step = plan.size(); step-- > 0;) {
      add_row(x, step, plan.middle[step], plan.first[step + 1]).store(x + step * width);
    }
  }

  void spread(const P& amount, Number* x, std::size_t begin, std::size_t end) const {
    for (std::size_t i = begin; i < end; ++i) {
      P inflow = P::load(x + plan.columns[i] * width);
      inflow.add_product(amount, entry(i));
      inflow.store(x + plan.columns[i] * width);
    }
  }

  // x comes in as zeros. Each state's probability is its inflow from later steps over its exit rate.
  void stationary(Number* x) const {
    P total = P::all(0);
    for (std::size_t step = plan.size(); step-- > 0;) {
      const P mass =
          step + 1 == plan.size() ? P::all(1) : P::load(x + step * width) / P::load(pivots + step * width);
      mass.store(x + step * width);
      total = total + mass;
      spread(mass, x, plan.first[step], plan.middle[step]);
    }
    for (std::size_t step = 0; step < plan.size(); ++step)
      (P::load(x + step * width) / total).store(x + step * width);
  }
};

template <class P, class Number>
void eliminate_with(const EliminationJob<Number>& job) {
  const Factors<P, Number> factors{job.plan, job.entries, job.pivots, job.width};
  factors.compute(job.rates, job.table, job.leaks, job.work, job.leaving);
  for (Number* side : job.sides) factors.solve(side);
  if (job.stationary != nullptr) factors.stationary(job.stationary);
}
