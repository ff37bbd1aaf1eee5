#include "cli/command.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <new>
#include <set>
#include <type_traits>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "base/utf8.h"
#include "cli/completion.h"
#include "cli/man_page.h"

namespace weft {
namespace {

int Fail(const std::string& program, absl::string_view message, int exit_status) {
  std::fprintf(stderr, "%s: %s\n", program.c_str(), EscapeControls(message).c_str());
  return exit_status;
}

std::vector<std::string> SortedNames(const std::set<CLI::Option*>& options) {
  std::set<std::string> names;
  for (const CLI::Option* option : options) names.insert(option->get_name());
  return {names.begin(), names.end()};
}

FlagSpec SpecOf(const CLI::Option& option) {
  FlagSpec flag;
  for (const std::string& name : option.get_snames()) flag.names.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) flag.names.push_back("--" + name);
  flag.help = option.get_description();
  flag.group = option.get_group();
  flag.needs = SortedNames(option.get_needs());
  flag.excludes = SortedNames(option.get_excludes());
  flag.positional = option.get_positional();
  flag.required = option.get_required();
  if (option.get_items_expected_max() == 0) return flag;
  // CLI11 shows a flag's choices only in its type's name: "TEXT:{a,b}".
  const std::pair<std::string, std::string> type = absl::StrSplit(option.get_type_name(), ":{");
  flag.value_name = type.first;
  flag.choices = absl::StrSplit(absl::StripSuffix(type.second, "}"), ',', absl::SkipEmpty());
  flag.default_value = option.get_default_str();
  flag.many = option.get_expected_max() > 1;
  flag.comma_separated = option.get_delimiter() == ',';
  return flag;
}

CommandSpec SpecOf(const CLI::App& app) {
  CommandSpec command = {app.get_name(), app.get_description(), app.get_footer(), {}, {}};
  for (const CLI::Option* option : app.get_options()) {
    if (!option->get_group().empty()) command.flags.push_back(SpecOf(*option));
  }
  for (const CLI::App* subcommand : app.get_subcommands({})) {
    command.subcommands.push_back(SpecOf(*subcommand));
  }
  return command;
}

absl::Status WriteCompletion(const CommandSpec& program, const std::string& shell) {
  return WriteFile("-", shell == "bash"  ? BashCompletion(program)
                        : shell == "zsh" ? ZshCompletion(program)
                                         : FishCompletion(program));
}

absl::Status WriteManPages(const CommandSpec& program, const std::filesystem::path& folder) {
  for (const auto& [file, page] : ManPages(program, WEFT_VERSION)) {
    WEFT_RETURN_IF_ERROR(WriteFile(folder / file, page));
  }
  return absl::OkStatus();
}

}  // namespace

Flag Flag::Required() const { return Flag(option_->required()); }
Flag Flag::Needs(Flag other) const { return Flag(option_->needs(other.option_)); }
Flag Flag::Excludes(Flag other) const { return Flag(option_->excludes(other.option_)); }
Flag Flag::OneValueEach() const { return Flag(option_->allow_extra_args(false)); }
Flag Flag::CommaSeparated() const { return Flag(option_->delimiter(',')); }
Flag Flag::Group(const std::string& heading) const { return Flag(option_->group(heading)); }
Flag Flag::Shown(const std::string& value_name) const {
  return Flag(option_->type_name(value_name));
}
bool Flag::Given() const { return option_->count() > 0; }

Flag Flag::OneOf(const std::vector<std::string>& choices) const {
  return Flag(option_->check(CLI::IsMember(choices)));
}

Flag Flag::Range(double lowest, double highest) const {
  return Flag(option_->check([lowest, highest](const std::string& text) {
    double value = 0;
    const bool inside = absl::SimpleAtod(text, &value) && value >= lowest && value <= highest;
    return inside ? "" : absl::StrCat(text, " is not a number from ", lowest, " to ", highest);
  }));
}

Command Command::Subcommand(const std::string& name, const std::string& help) const {
  app_->require_subcommand(0, 1);
  return {app_->add_subcommand(name, help), chosen_};
}

template <typename T>
Flag Command::Add(const std::string& name, T* value, const std::string& help) const {
  if constexpr (std::is_same_v<T, bool> || std::is_same_v<T, std::optional<bool>>) {
    return Flag(app_->add_flag_function(
        name, [value](int64_t count) { *value = count > 0; }, help));
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    return Flag(app_->add_option(name, *value, help)->capture_default_str());
  } else {
    return Flag(app_->add_option(name, *value, help));
  }
}

template Flag Command::Add(const std::string&, bool*, const std::string&) const;
template Flag Command::Add(const std::string&, int*, const std::string&) const;
template Flag Command::Add(const std::string&, uint64_t*, const std::string&) const;
template Flag Command::Add(const std::string&, double*, const std::string&) const;
template Flag Command::Add(const std::string&, std::string*, const std::string&) const;
template Flag Command::Add(const std::string&, std::vector<std::string>*, const std::string&) const;
template Flag Command::Add(const std::string&, std::optional<bool>*, const std::string&) const;
template Flag Command::Add(const std::string&, std::optional<int>*, const std::string&) const;
template Flag Command::Add(const std::string&, std::optional<double>*, const std::string&) const;

void Command::Heading(const std::string& text) const { app_->option_defaults()->group(text); }

void Command::Footer(const std::string& text) const { app_->footer(text); }

void Command::Action(std::function<absl::Status()> action) const {
  app_->callback([chosen = chosen_, action = std::move(action)] {
    if (!*chosen) *chosen = action;  // A subcommand's callback runs before its parent's.
  });
}

std::string Command::Describe(const std::vector<std::string>& except) const {
  std::string text;
  for (const CLI::Option* option : std::as_const(*app_).get_options()) {
    const std::string name = option->get_name();
    if (option->count() == 0 || std::count(except.begin(), except.end(), name) != 0) continue;
    absl::StrAppend(&text, name, "=", absl::StrJoin(option->results(), ","), "\n");
  }
  return text;
}

std::vector<std::pair<std::string, std::string>> Command::GivenPaths() const {
  std::vector<std::pair<std::string, std::string>> paths;
  for (const CLI::Option* option : std::as_const(*app_).get_options()) {
    const std::string type = option->get_type_name();
    if (type != "FILE" && type != "DIR" && type != "PATH") continue;
    for (const std::string& path : option->results()) paths.emplace_back(option->get_name(), path);
  }
  return paths;
}

int RunProgram(const std::string& name, const std::string& help, int argc, const char* const* argv,
               const std::function<void(Command)>& define) {
  std::signal(SIGXFSZ, SIG_IGN);  // So that a write past `ulimit -f` is an error like any other.
  CLI::App app(help, name);
  app.set_version_flag("--version", name + " " WEFT_VERSION);
  std::function<absl::Status()> chosen;
  const Command program(&app, &chosen);
  std::string shell;
  const Flag completion = program.Add("--completion", &shell, "Print a shell's completion script")
                              .Shown("SHELL")
                              .OneOf({"bash", "zsh", "fish"});
  // For the build. A flag without a group is left out of the help.
  std::string man_folder;
  const Flag man_pages = program.Add("--man-pages", &man_folder, "").Group("");
  define(program);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return Fail(name, absl::StrCat(error.what(), " (see --help)"), 2);
  }
  if (completion.Given()) chosen = [&] { return WriteCompletion(SpecOf(app), shell); };
  if (man_pages.Given()) chosen = [&] { return WriteManPages(SpecOf(app), man_folder); };
  if (!chosen) {
    std::cerr << app.help();
    return 2;
  }
  try {
    const absl::Status status = chosen();
    if (status.ok()) return 0;
    return Fail(name, status.message(), status.GetPayload(kUsagePayload) ? 2 : 1);
  } catch (const std::bad_alloc&) {
    return Fail(name, "out of memory", 1);
  }
}

}  // namespace weft
