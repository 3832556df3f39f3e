ratebound_library(
  axis.cpp band_figure.cpp box_figure.cpp distribution_figure.cpp
  eta_figure.cpp figures.cpp fit_figures.cpp frame.cpp front_figure.cpp histogram_figure.cpp
  importance_figure.cpp plot.cpp poisson_figure.cpp region_style.cpp sensitivity_figure.cpp study_statistics.cpp
  svg.cpp
  USES ratebound::tools_report_text)
