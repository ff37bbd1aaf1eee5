#ifndef WEFT_CLI_COMMAND_H_
#define WEFT_CLI_COMMAND_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "base/usage_error.h"

namespace CLI {
class App;
class Option;
}  // namespace CLI

// The command line of all three programs: CLI11, kept behind one .cc file for its compile time.

namespace weft {

// A handle on a flag, valid until RunProgram() returns.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag Required() const;
  Flag OneOf(const std::vector<std::string>& choices) const;
  Flag Range(double lowest, double highest) const;
  Flag Needs(Flag other) const;
  Flag Excludes(Flag other) const;
  // A list takes every argument up to the next flag. With this it takes one, and may be repeated,
  // so that a file's name can follow it.
  Flag OneValueEach() const;
  Flag CommaSeparated() const;
  Flag Shown(const std::string& value_name) const;  // In the help: FILE, DIR, N.
  Flag Group(const std::string& heading) const;

  // After parsing.
  bool Given() const;

 private:
  CLI::Option* option_;
};

// A handle on a program or one of its subcommands, valid until RunProgram() returns.
class Command {
 public:
  Command(CLI::App* app, std::function<absl::Status()>* chosen) : app_(app), chosen_(chosen) {}

  Command Subcommand(const std::string& name, const std::string& help) const;

  // `name` is "--flag", or a bare word for a positional argument. A bool takes no value, and
  // "--x,!--no-x" gives it both forms. `*value` is the default, and must live until the action
  // has run: let the action own it. T is bool, int, uint64_t, double, std::string,
  // std::vector<std::string>, or std::optional of bool, int or double.
  template <typename T>
  Flag Add(const std::string& name, T* value, const std::string& help) const;

  // The help lists the flags that are added from now on under this heading.
  void Heading(const std::string& text) const;

  void Footer(const std::string& text) const;

  // What to do if this command is the one called.
  void Action(std::function<absl::Status()> action) const;

  // The flags given, one "name=value" a line, without those in `except`. After parsing.
  std::string Describe(const std::vector<std::string>& except) const;

  // The name and value of each file or folder that was given, which are those of the flags that
  // are Shown() as FILE, DIR or PATH. After parsing.
  std::vector<std::pair<std::string, std::string>> GivenPaths() const;

 private:
  CLI::App* app_;
  std::function<absl::Status()>* chosen_;
};

// Defines the command line, parses it and runs the action. Prints a failure as one line, and
// returns the exit status: 0, 2 for a wrong call, or 1. Every program gets --help, --version,
// --completion and its man pages from the same definition.
int RunProgram(const std::string& name, const std::string& help, int argc, const char* const* argv,
               const std::function<void(Command)>& define);

}  // namespace weft

#endif  // WEFT_CLI_COMMAND_H_
