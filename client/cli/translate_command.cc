#include <algorithm>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "base/log.h"
#include "base/utf8.h"
#include "cli/upstream_flags.h"
#include "client/cli/commands.h"
#include "client/cli/line_filter.h"
#include "client/cli/output.h"
#include "client/cli/translation_formats.h"
#include "client/cli/wire_glossary.h"
#include "corpus/parallel_text.h"
#include "decode/weights_file.h"
#include "nbest/hint_reader.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

struct TranslateFlags {
  ConnectionFlags connection;
  InputFlags input;
  std::string engine;
  std::optional<int> nbest;
  bool json = false;
  bool explain = false;
  bool confidence = false;
  std::optional<int> beam;
  std::optional<double> prune_beam;
  std::string reordering;
  std::optional<int> window;
  std::optional<bool> class_lm;
  std::optional<bool> bigrams;
  std::string weights;
  GlossaryFiles glossary;
  std::string format;
  std::vector<std::string> placeholders;
  std::string context;
  std::optional<int> count;
  std::string hints;
  int per_sentence = 0;
  bool no_memory = false;
  UpstreamFlags upstream{UpstreamFlags::kPatientSeconds};
  bool no_upstream = false;
  std::optional<double> upstream_skip_confidence;
  bool lattice_in = false;
  std::string lattice_out;
};

v1::SearchSettings SearchFromFlags(const TranslateFlags& flags) {
  v1::SearchSettings search;
  if (flags.beam) search.set_beam(*flags.beam);
  if (flags.prune_beam) search.set_prune_beam(*flags.prune_beam);
  if (flags.window) search.set_window(*flags.window);
  if (flags.class_lm) search.set_class_lm(*flags.class_lm);
  if (flags.bigrams) search.set_bigrams(*flags.bigrams);
  v1::Reordering reordering = v1::REORDERING_UNSPECIFIED;
  v1::Reordering_Parse("REORDERING_" + absl::AsciiStrToUpper(flags.reordering), &reordering);
  search.set_reordering(reordering);
  return search;
}

absl::StatusOr<v1::TranslateRequest> SettingsFromFlags(const TranslateFlags& flags) {
  if (!IsValidUtf8(flags.context)) return UsageError("--context is not UTF-8");
  v1::TranslateRequest request;
  request.set_engine(flags.engine);
  request.set_nbest(flags.nbest.value_or(1));
  *request.mutable_search() = SearchFromFlags(flags);
  request.set_format(flags.format);
  request.mutable_placeholders()->Add(flags.placeholders.begin(), flags.placeholders.end());
  request.set_no_memory(flags.no_memory);
  request.set_no_upstream(flags.no_upstream);
  if (flags.upstream_skip_confidence) {
    request.set_upstream_skip_confidence(*flags.upstream_skip_confidence);
  }
  request.set_input_is_lattice(flags.lattice_in);
  request.set_want_lattice(!flags.lattice_out.empty());
  request.set_text_only(!flags.nbest && !flags.json && !flags.explain);
  request.set_no_confidence(!flags.confidence && !flags.json && !flags.explain);
  if (flags.weights.empty()) return request;
  WEFT_ASSIGN_OR_RETURN(const Weights weights, ReadWeights(flags.weights));
  for (const NamedValues& entry : weights.entries()) {
    v1::Feature* added = request.add_weights();
    added->set_name(entry.name);
    added->mutable_values()->Add(entry.values.begin(), entry.values.end());
  }
  return request;
}

// For the text that was added last.
void AddUse(const TranslateFlags& flags, v1::TranslateRequest& request) {
  if (!flags.context.empty()) request.add_contexts(flags.context);
  if (flags.count) request.add_counts(*flags.count);
}

absl::StatusOr<HintReader> OpenHints(const TranslateFlags& flags) {
  if (flags.hints == "-" && flags.input.path == "-")
    return UsageError("the text and the hints cannot both be standard input");
  NBestOptions options;
  options.encoding = flags.input.options.encoding;
  options.per_sentence = flags.per_sentence;
  options.report_bad_lines = true;
  options.count_sentences = LineCounter(flags.input.path, options.encoding);
  return HintReader::Open(flags.hints, options);
}

absl::Status AddHints(HintReader& reader, v1::TranslateRequest& request, absl::Status& fault) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<ListedHint> hints, reader.Next());
  v1::HintList* list = request.add_hints();
  for (const ListedHint& hint : hints) {
    fault.Update(hint.fault);
    v1::Hint* added = list->add_hints();
    added->set_text(hint.text);
    if (hint.score) added->set_score(*hint.score);
  }
  return absl::OkStatus();
}

// A lattice runs from the current line to a blank one.
std::string ReadLatticeText(LineReader& reader) {
  std::string text;
  for (bool more = true; more && !absl::StripAsciiWhitespace(reader.line()).empty();
       more = reader.Next()) {
    absl::StrAppend(&text, reader.line(), "\n");
  }
  return text;
}

// Translating a catalogue's lines would break its syntax, and overwrite its sources.
absl::Status RefuseCatalogue(const std::string& name, absl::string_view start) {
  const absl::string_view format = BilingualFormat(start);
  if (format.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      name, ": this is a bilingual file (", format,
      "), not lines of text, and catalogues are not translated here; use weft-files, or open it in "
      "Weblate or a CAT tool, and point that tool's LibreTranslate connector at weft-server "
      "--http"));
}

// In lower case, without its period, and before that of any compression.
std::string ExtensionOf(const std::string& name) {
  std::filesystem::path path = absl::AsciiStrToLower(name);
  if (IsAmong(path.extension().string(), ".gz .bz2 .xz .zst")) path = path.stem();
  return std::string(absl::StripPrefix(path.extension().string(), "."));
}

absl::Status RefuseLocalisationFile(const std::string& name) {
  const std::string extension = ExtensionOf(name);
  if (!IsAmong(extension,
               "po pot xlf xliff sdlxliff mqxliff ts xml strings stringsdict xcstrings json arb "
               "yaml yml properties resx resw srt")) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      name, ": translating the lines of a .", extension,
      " file would break its keys and syntax; use `weft-files translate`, which comes with "
      "`pip install 'weft-mt[files]'`"));
}

std::string FormatOfFile(const std::string& name) {
  const std::string extension = ExtensionOf(name);
  if (IsAmong(extension, "md markdown mdown mkd")) return "markdown";
  return IsAmong(extension, "html htm xhtml") ? "html" : "";
}

bool IsDocument(const TranslateFlags& flags) { return IsAmong(flags.format, "html markdown"); }

// All of the input, with its own line endings.
absl::StatusOr<std::string> ReadDocument(const TranslateFlags& flags, const Connection& connection,
                                         LineReader& reader) {
  constexpr char kLineByLine[] = "; --format text translates line by line";
  if (flags.nbest || flags.lattice_in || !flags.hints.empty()) {
    return UsageError(absl::StrCat("--nbest, --hints and --lattice-in are not for a document in ",
                                   flags.format, kLineByLine));
  }
  WEFT_ASSIGN_OR_RETURN(const v1::ModelDescription model, connection.Describe());
  if (model.tokenized()) {
    return absl::InvalidArgumentError(
        absl::StrCat(reader.name(), ": a tokenised model cannot read ", flags.format, kLineByLine));
  }
  std::string text;
  while (reader.NextPiece()) absl::StrAppend(&text, reader.line());
  WEFT_RETURN_IF_ERROR(reader.status());
  WEFT_RETURN_IF_ERROR(reader.TakeFault());
  WEFT_RETURN_IF_ERROR(RefuseCatalogue(reader.name(), text));
  return text;
}

// The same for a pipe, which cannot be read ahead: it goes by the first lines as they come.
class CatalogueCheck {
 public:
  absl::Status operator()(const LineReader& reader) {
    constexpr size_t kLongestHeader = 64 << 10;
    if (done_) return absl::OkStatus();
    const absl::string_view line = absl::StripLeadingAsciiWhitespace(reader.line());
    absl::StrAppend(&start_, line, "\n");
    if (line.empty() || line[0] == '#') {
      done_ = start_.size() > kLongestHeader;
      return absl::OkStatus();
    }
    done_ = start_.size() > kLongestHeader ||
            !absl::StartsWith(absl::StripLeadingAsciiWhitespace(start_), "<");
    return RefuseCatalogue(reader.name(), start_);
  }

 private:
  std::string start_;
  bool done_ = false;
};

// Only when none of a line's hints was used, as a list often has a few bad ones.
void ReportLeftOutHints(const v1::TranslateResult& result, uint64_t number) {
  const auto is_left_out = [](const v1::HintOutcome& hint) { return hint.fate() == v1::LEFT_OUT; };
  if (result.hints().empty() ||
      !std::all_of(result.hints().begin(), result.hints().end(), is_left_out)) {
    return;
  }
  const auto name = [](std::string* out, int kind) {
    *out += absl::AsciiStrToLower(v1::Problem::Kind_Name(kind));
  };
  LogWarning(absl::StrCat("line ", number + 1, ": its hints are left out (",
                          absl::StrJoin(result.hints(0).reasons(), ", ", name), ")"));
}

class TranslationPrinter {
 public:
  TranslationPrinter(const TranslateFlags& flags, const Connection& connection)
      : flags_(flags), connection_(connection) {}

  absl::Status operator()(const v1::TranslateRequest& request,
                          const v1::TranslateResponse& response, int index, uint64_t number,
                          std::string& out) {
    const v1::TranslateResult& result = response.results(index);
    if (result.has_error() || result.translations().empty()) {
      out += flags_.json                       ? JsonErrorLine(ItemStatus(result))
             : flags_.nbest && !flags_.explain ? FormatNBestLine(number, "", {})
                                               : "\n";
      return absl::OkStatus();
    }
    if (!flags_.hints.empty()) ReportLeftOutHints(result, number);
    if (!result.lattice().empty()) {
      const std::filesystem::path folder = flags_.lattice_out;
      WEFT_RETURN_IF_ERROR(WriteFile(folder / absl::StrCat(number, ".fst"), result.lattice()));
    }
    if (flags_.json) {
      v1::TranslateResult shown = result;
      shown.clear_lattice();
      out += JsonLine(shown);
    } else if (flags_.explain) {
      WEFT_RETURN_IF_ERROR(LearnWeights(request, response));
      for (const auto& each : result.translations()) out += ExplainTranslation(each, weights_);
    } else if (flags_.nbest) {
      for (const v1::Translation& each : result.translations()) {
        out += FormatNBestLine(
            number,
            flags_.lattice_in ? absl::StrJoin(each.source_tokens(), " ") : request.texts(index),
            each);
      }
    } else if (flags_.confidence) {
      WEFT_ASSIGN_OR_RETURN(const std::string line, FormatWithConfidence(result.translations(0)));
      out += line;
    } else {
      absl::StrAppend(&out, result.translations(0).text(), IsDocument(flags_) ? "" : "\n");
    }
    return absl::OkStatus();
  }

 private:
  // Again whenever a reload has changed the model.
  absl::Status LearnWeights(const v1::TranslateRequest& request,
                            const v1::TranslateResponse& response) {
    if (version_ == response.model_version()) return absl::OkStatus();
    version_ = response.model_version();
    WEFT_ASSIGN_OR_RETURN(const v1::ModelDescription model, connection_.Describe());
    const auto set = [&](const auto& features) {
      for (const v1::Feature& feature : features) {
        weights_.Set(feature.name(), {feature.values().begin(), feature.values().end()});
      }
    };
    for (const v1::EngineDescription& engine : model.engines()) {
      if (engine.name() == response.engine()) set(engine.weights());
    }
    set(request.weights());
    return absl::OkStatus();
  }

  const TranslateFlags& flags_;
  const Connection& connection_;
  std::string version_;
  Weights weights_;
};

// The connection's flags, with those of the upstream for the server of --load.
absl::StatusOr<ConnectionFlags> WithUpstream(const TranslateFlags& flags) {
  ConnectionFlags connection = flags.connection;
  const std::vector<std::string> arguments = flags.upstream.Arguments();
  if (!arguments.empty() && connection.load.empty()) {
    return UsageError("--upstream needs --load; only its operator can give a server an upstream");
  }
  connection.server_flags.insert(connection.server_flags.end(), arguments.begin(), arguments.end());
  return connection;
}

// Counts the texts that the upstream should have answered and did not.
class UpstreamFailures {
 public:
  void Count(v1::UpstreamOutcome outcome) {
    if (outcome >= v1::UPSTREAM_OUTCOME_TIMED_OUT) ++counts_[v1::UpstreamOutcome_Name(outcome)];
  }

  void Warn() const {
    for (const auto& [name, count] : counts_) {
      LogWarning(absl::StrCat("Weft translated ", count, count == 1 ? " text" : " texts",
                              " without the upstream: ", name));
    }
  }

 private:
  std::map<std::string, uint64_t> counts_;
};

absl::Status RunTranslate(TranslateFlags flags) {
  if (flags.format.empty()) flags.format = FormatOfFile(flags.input.path);
  LineFilter<v1::TranslateRequest, v1::TranslateResponse> filter;
  WEFT_ASSIGN_OR_RETURN(filter.settings, SettingsFromFlags(flags));
  WEFT_ASSIGN_OR_RETURN(LineReader reader, flags.input.Open(/*normalize=*/true));
  std::error_code error;
  if (std::filesystem::is_regular_file(flags.input.path == "-" ? "/dev/stdin" : flags.input.path,
                                       error)) {
    WEFT_RETURN_IF_ERROR(RefuseCatalogue(reader.name(), reader.PeekText(64 << 10)));
  } else {
    filter.check = CatalogueCheck();
  }
  WEFT_RETURN_IF_ERROR(RefuseLocalisationFile(flags.input.path));
  std::optional<HintReader> hints;
  if (!flags.hints.empty()) {
    WEFT_ASSIGN_OR_RETURN(hints, OpenHints(flags));
    filter.add_more = [&](v1::TranslateRequest& request, absl::Status& fault) {
      return AddHints(*hints, request, fault);
    };
  }
  WEFT_ASSIGN_OR_RETURN(const ConnectionFlags connection_flags, WithUpstream(flags));
  WEFT_ASSIGN_OR_RETURN(const Connection connection, Connection::Open(connection_flags));
  WEFT_RETURN_IF_ERROR(AddGlossary(flags.glossary, flags.input.options, connection,
                                   *filter.settings.mutable_glossary()));
  error.clear();
  if (!flags.lattice_out.empty()) std::filesystem::create_directories(flags.lattice_out, error);
  if (error) return ErrnoError(error.value(), flags.lattice_out);

  const bool lattices = flags.lattice_in || !flags.lattice_out.empty();
  filter.lines_per_request = lattices ? 1 : std::clamp(1000 / flags.nbest.value_or(1), 1, 64);
  filter.keep_requests = flags.nbest.has_value();
  filter.add = [&](LineReader& lines, v1::TranslateRequest& request) {
    request.add_texts(flags.lattice_in ? ReadLatticeText(lines) : std::string(lines.line()));
    AddUse(flags, request);
  };
  if (IsDocument(flags)) {
    WEFT_ASSIGN_OR_RETURN(std::string document, ReadDocument(flags, connection, reader));
    // The filter sends an item for each line, so one line stands for the document.
    reader = LineReader::FromBytes(reader.name(), "\n");
    filter.add = [&flags, text = std::move(document)](LineReader&, v1::TranslateRequest& request) {
      request.add_texts(text);
      AddUse(flags, request);
    };
  }
  TranslationPrinter printer(flags, connection);
  UpstreamFailures upstream_failures;
  filter.print = [&](const v1::TranslateRequest& request, const v1::TranslateResponse& response,
                     int index, uint64_t number, std::string& out) {
    upstream_failures.Count(response.results(index).upstream());
    return printer(request, response, index, number, out);
  };
  ItemFailures failures(reader.name());
  WEFT_RETURN_IF_ERROR(
      filter.Run(connection, connection.client().StreamTranslate(), reader, failures));
  upstream_failures.Warn();
  if (hints) WEFT_RETURN_IF_ERROR(hints->Finish());
  return failures.Summary();
}

void AddSearchFlags(Command command, TranslateFlags& flags) {
  const auto add = [&](const char* name, auto* value, const char* help) {
    return command.Add(name, value, help).Group("Search (the model's own settings by default)");
  };
  add("--beam", &flags.beam, "Hypotheses kept per word: lower is faster, higher is better")
      .Shown("N")
      .Range(1, 1e9);
  add("--prune-beam", &flags.prune_beam, "Posterior pruning of the CRF, in natural logs")
      .Shown("X")
      .Range(0, 1e9);
  add("--reordering", &flags.reordering, "How to change the order of words")
      .OneOf({"none", "output", "source", "phrase"});
  add("--window,--distortion-limit", &flags.window, "How far a word may move")
      .Shown("N")
      .Range(0, 1e9);
  add("--class-lm,!--no-class-lm", &flags.class_lm, "Use the class LM in the crf engine");
  add("--bigrams,!--no-bigrams", &flags.bigrams, "Use target bigrams in the crf engine");
  add("--weights", &flags.weights, "\"Name= w1 w2\" lines that replace the engine's").Shown("FILE");
  add("--glossary", &flags.glossary.inflected, "Terms and the translations they must get")
      .Shown("FILE");
  add("--verbatim-glossary", &flags.glossary.verbatim, "Terms that may not be inflected")
      .Shown("FILE");
}

void AddUpstreamFlags(Command command, TranslateFlags& flags) {
  flags.upstream.AddTo(command);
  command.Add("--no-upstream", &flags.no_upstream, "Do not let the server ask its upstream")
      .Group(UpstreamFlags::kHeading);
  command
      .Add("--upstream-skip-confidence", &flags.upstream_skip_confidence,
           "Do not ask where Weft's own confidence is at least this")
      .Shown("X")
      .Range(0, 1)
      .Group(UpstreamFlags::kHeading);
}

}  // namespace

void AddTranslateCommand(Command program) {
  const auto flags = std::make_shared<TranslateFlags>();
  const Command command =
      program.Subcommand("translate", "Translate each line, or a Markdown or HTML document");
  AddInputFlags(command, &flags->input);
  command.Add("--engine", &flags->engine, "One that `weft models` lists; the first by default")
      .Shown("NAME");
  command
      .Add("--format", &flags->format,
           "How the text is written; html and markdown take the input as one document. By default, "
           "as the file's name says")
      .OneOf({"text", "html", "markdown", "messageformat"});
  command.Add("--placeholder", &flags->placeholders, "An RE2 pattern of text to copy unchanged")
      .Shown("REGEX")
      .OneValueEach();
  command.Add("--context", &flags->context, "The context of each text, such as its msgctxt")
      .Shown("TEXT");
  command.Add("--count", &flags->count, "Give the plural form for this value of each text's count")
      .Shown("N")
      .Range(0, INT32_MAX);
  const Flag nbest =
      command.Add("--nbest", &flags->nbest, "Give the N best, as a Moses n-best list")
          .Shown("N")
          .Range(1, 1e9);
  const Flag hints =
      command
          .Add("--hints", &flags->hints,
               "Other systems' translations to draw on: an n-best list, or a line for each")
          .Shown("FILE");
  command
      .Add("--per-sentence", &flags->per_sentence,
           "Hints for each line, in a list without sentence ids")
      .Shown("N")
      .Range(1, 1e9)
      .Needs(hints);
  command.Add("--no-memory", &flags->no_memory,
              "Translate afresh, even what the model's memory holds");
  const Flag json =
      command.Add("--json", &flags->json, "An object a line, with features and links");
  const Flag explain =
      command.Add("--explain", &flags->explain, "Show where each word came from, and the features")
          .Excludes(json);
  command
      .Add("--confidence", &flags->confidence,
           "Print the confidence and the problems before each text, with tabs between")
      .Excludes(json)
      .Excludes(explain)
      .Excludes(nbest);
  command
      .Add("--lattice-out", &flags->lattice_out, "Write OpenFst lattices here, as 0.fst and so on")
      .Shown("DIR")
      .Excludes(command.Add("--lattice-in", &flags->lattice_in,
                            "Read lattices in OpenFst's text form, a blank line between them"));
  AddColumnsFlag(command, &flags->input.options);
  AddSearchFlags(command, *flags);
  AddUpstreamFlags(command, *flags);
  AddConnectionFlags(command, &flags->connection);
  command.Action([flags] { return RunTranslate(*flags); });
}

}  // namespace weft
