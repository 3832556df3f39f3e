#include <unistd.h>

#include <csignal>
#include <iostream>

#include "tools/cli/command_line.h"

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit then fails the write, which is reported and cleaned up.
  ratebound::Console console(std::cout, std::cerr, isatty(STDERR_FILENO) != 0);
  return ratebound::run_command_line({argv + 1, argv + argc}, console);
}
