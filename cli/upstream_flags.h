#ifndef WEFT_CLI_UPSTREAM_FLAGS_H_
#define WEFT_CLI_UPSTREAM_FLAGS_H_

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "cli/command.h"
#include "cli/token_file.h"
#include "upstream/options.h"

namespace weft {

// --upstream and the flags that go with it, which all three programs take.
class UpstreamFlags {
 public:
  static constexpr char kHeading[] = "Another system to draw on";

  // The timeout of a command that works through a file, where a slow answer is still of use.
  static constexpr double kPatientSeconds = 300;

  explicit UpstreamFlags(double timeout_seconds) { common_.timeout_seconds = timeout_seconds; }

  // With `by_model`, the help shows that a value may start with MODEL=. Returns --upstream.
  Flag AddTo(Command command, bool by_model = false) {
    const auto add_list = [&](const char* name, const char* shown, const char* help) {
      return command.Add(name, &lists_[name], help)
          .Shown(absl::StrCat(by_model ? "[MODEL=]" : "", shown))
          .OneValueEach()
          .Group(kHeading);
    };
    const Flag url = add_list(kUrl, "URL", "Send sentences here, and use the answers as hints");
    add_list(kProtocol, "NAME", "libretranslate (default) or openai").Needs(url);
    add_list(kModel, "NAME", "The model that a chat service is to use").Needs(url);
    add_list(kKeyFile, "FILE", "Holds its API key").Needs(url);
    const auto add = [&](const char* name, auto* value, const char* shown, const char* help) {
      return command.Add(name, value, help).Shown(shown).Group(kHeading).Needs(url);
    };
    add(kCa, &common_.ca_file, "FILE", "Trust this PEM authority in place of the system's");
    add(kTimeout, &common_.timeout_seconds, "SECONDS", "The longest to wait for its answers")
        .Range(0.001, 86400);
    add(kCalls, &common_.max_calls, "N", "The most calls to it at a time").Range(1, 1024);
    add(kAlternatives, &common_.alternatives, "N", "Further translations to ask of LibreTranslate")
        .Range(0, 20);
    return url;
  }

  static std::vector<std::string> Names() {
    return {kUrl, kProtocol, kModel, kKeyFile, kCa, kTimeout, kCalls, kAlternatives};
  }

  // The same flags for another program. Empty without --upstream.
  std::vector<std::string> Arguments() const {
    std::vector<std::string> arguments;
    for (const auto& [name, values] : lists_) {
      for (const std::string& value : values) arguments.push_back(absl::StrCat(name, "=", value));
    }
    if (arguments.empty()) return arguments;
    if (!common_.ca_file.empty()) arguments.push_back(absl::StrCat(kCa, "=", common_.ca_file));
    arguments.insert(arguments.end(), {absl::StrCat(kTimeout, "=", common_.timeout_seconds),
                                       absl::StrCat(kCalls, "=", common_.max_calls),
                                       absl::StrCat(kAlternatives, "=", common_.alternatives)});
    return arguments;
  }

  // The upstreams by the name of their model. The one under "" is for all other models.
  absl::StatusOr<std::map<std::string, UpstreamOptions>> Resolve() const {
    std::map<std::string, Values> given;
    for (const auto& [name, values] : lists_) {
      WEFT_ASSIGN_OR_RETURN(given[name], ByModel(name, values));
    }
    const Values& urls = given[kUrl];
    for (const auto& [name, values] : given) {
      for (const auto& [model, value] : values) {
        if (model.empty() || urls.count(model) != 0) continue;
        return UsageError(absl::StrCat(name, " names ", Quote(model), ", but --upstream does not"));
      }
    }
    std::map<std::string, UpstreamOptions> upstreams;
    for (const auto& [model, url] : urls) {
      // What belongs to the server's own upstream, and above all its key, goes to no other.
      const auto value = [&, &own = model](const char* name) {
        Values& values = given[name];
        return values[values.count(own) != 0 || urls.count("") != 0 ? own : ""];
      };
      UpstreamOptions& options = upstreams[model] = common_;
      options.url = url;
      options.model = value(kModel);
      if (const std::string protocol = value(kProtocol); protocol == "openai") {
        options.protocol = UpstreamProtocol::kOpenAi;
      } else if (!protocol.empty() && protocol != "libretranslate") {
        return UsageError("--upstream-protocol is libretranslate or openai, not " +
                          Quote(protocol));
      } else if (!options.model.empty()) {
        return UsageError("--upstream-model needs --upstream-protocol openai");
      }
      if (const std::string path = value(kKeyFile); !path.empty()) {
        WEFT_ASSIGN_OR_RETURN(const std::vector<std::string> keys, ReadTokenFile(path));
        options.key = keys.front();
      }
    }
    return upstreams;
  }

  // For a program that has one model. Nothing without --upstream.
  absl::StatusOr<std::optional<UpstreamOptions>> ResolveOne() const {
    WEFT_ASSIGN_OR_RETURN(auto upstreams, Resolve());
    if (upstreams.empty()) return std::nullopt;
    if (upstreams.size() != upstreams.count("")) return UsageError("--upstream takes a URL alone");
    return std::move(upstreams[""]);
  }

 private:
  using Values = std::map<std::string, std::string>;

  static constexpr char kUrl[] = "--upstream";
  static constexpr char kProtocol[] = "--upstream-protocol";
  static constexpr char kModel[] = "--upstream-model";
  static constexpr char kKeyFile[] = "--upstream-key-file";
  static constexpr char kCa[] = "--upstream-ca";
  static constexpr char kTimeout[] = "--upstream-timeout";
  static constexpr char kCalls[] = "--upstream-calls";
  static constexpr char kAlternatives[] = "--upstream-alternatives";

  static absl::StatusOr<Values> ByModel(const std::string& name,
                                        const std::vector<std::string>& texts) {
    Values values;
    for (const std::string& text : texts) {
      const size_t end = text.find_first_of("=/:");
      const bool named = end != std::string::npos && text[end] == '=';
      const std::string value = named ? text.substr(end + 1) : text;
      if (value.empty()) return UsageError(name + " is empty");
      if (!values.emplace(named ? text.substr(0, end) : "", value).second) {
        return UsageError(name + " is given twice for the same model");
      }
    }
    return values;
  }

  std::map<std::string, std::vector<std::string>> lists_;  // By flag.
  UpstreamOptions common_;
};

}  // namespace weft

#endif  // WEFT_CLI_UPSTREAM_FLAGS_H_
