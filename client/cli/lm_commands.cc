// weft lm and weft predict.

#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <deque>
#include <memory>
#include <mutex>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/log.h"
#include "cli/json.h"
#include "client/cli/commands.h"
#include "client/cli/line_filter.h"
#include "client/cli/output.h"
#include "client/cli/score_vocabulary.h"
#include "io/json_field.h"

namespace weft {
namespace {

struct LmCommandFlags {
  ConnectionFlags connection;
  InputFlags input;
  std::string lm;
  bool json = false;
  bool perplexity = false;
  bool begin_sentence = true;
  bool end_sentence = true;
  std::string context;
  std::string field;
  std::string annotate;
  int count = 10;
};

// As "%.6f" gives it, in less time.
std::string SixPlaces(double value) {
  std::array<char, 320> text;  // Room for the largest double.
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, 6).ptr};
}

// JSON has no infinity.
std::string JsonFigure(double value) { return std::isfinite(value) ? SixPlaces(value) : "null"; }

double PerplexityOf(double log10, uint64_t tokens) {
  return tokens == 0 ? NAN : std::pow(10.0, -log10 / static_cast<double>(tokens));
}

double PerplexityOf(const v1::QueryLmResult& result) {
  return result.token_count() == 0 ? NAN : result.perplexity();
}

// The JSON object `line` with one more field. A blank line, and one that failed, stay as they were.
void AppendAnnotated(absl::string_view line, const std::string& name,
                     const v1::QueryLmResult& result, std::string& out) {
  const size_t end = line.rfind('}');
  if (end == line.npos || result.has_error()) return absl::StrAppend(&out, line, "\n");
  absl::StrAppend(&out, line.substr(0, end), ", ", JsonString(name), ": ",
                  JsonFigure(PerplexityOf(result)), "}\n");
}

// By hand, because Protobuf's JSON printer takes many times as long as the LM.
void AppendLmJson(const v1::QueryLmResult& result, bool perplexity, std::string& out) {
  absl::StrAppend(&out, R"({"log10": )", JsonFigure(result.log10()));
  if (perplexity) {
    absl::StrAppend(&out, R"(, "perplexity": )", JsonFigure(PerplexityOf(result)));
  }
  out += R"(, "tokens": [)";
  const char* separator = "";
  for (const v1::LmToken& token : result.tokens()) {
    absl::StrAppend(&out, std::exchange(separator, ", "), R"({"word": )", JsonString(token.word()),
                    R"(, "log10": )", JsonFigure(token.log10()), R"(, "ngram_length": )",
                    token.ngram_length(), R"(, "oov": )", token.oov() ? "true" : "false");
    if (!token.word_class().empty()) {
      absl::StrAppend(&out, R"(, "word_class": )", JsonString(token.word_class()));
    }
    out += '}';
  }
  out += "]}\n";
}

void PackLmQuery(absl::string_view text, const std::string& context, v1::PackedLmQueries& packed) {
  if (!context.empty()) {
    packed.mutable_data()->append(context);
    packed.add_context_sizes(context.size());
  }
  packed.mutable_data()->append(text.data(), text.size());
  packed.add_text_sizes(text.size());
}

absl::Status UnpackLmResults(const v1::LmResultRun& packed, bool with_tokens,
                             v1::QueryLmResponse& response) {
  const auto uneven = [] { return absl::InternalError("the server's lists differ in length"); };
  const int count = packed.log10_size();
  const int tokens = packed.token_log10_size();
  if (packed.token_count_size() != count || packed.oov_count_size() != count ||
      packed.oov_log10_size() != count || packed.perplexity_size() != count ||
      packed.token_ngram_length_size() != tokens || packed.token_oov_size() != tokens) {
    return uneven();
  }
  absl::string_view words = packed.token_words();
  absl::string_view classes = packed.token_word_classes();
  const auto take_line = [](absl::string_view& lines, std::string* line) {
    line->assign(lines.data(), std::min(lines.find('\n'), lines.size()));
    lines.remove_prefix(std::min(line->size() + 1, lines.size()));
  };
  for (int i = 0, at = 0; i < count; ++i) {
    v1::QueryLmResult& result = *response.add_results();
    if (!packed.errors().empty() && packed.errors().contains(i)) {
      *result.mutable_error() = packed.errors().at(i);
    }
    result.set_log10(packed.log10(i));
    result.set_token_count(packed.token_count(i));
    result.set_oov_count(packed.oov_count(i));
    result.set_oov_log10(packed.oov_log10(i));
    result.set_perplexity(packed.perplexity(i));
    for (uint32_t left = with_tokens ? result.token_count() : 0; left > 0; --left, ++at) {
      if (at == tokens) return uneven();
      v1::LmToken& token = *result.add_tokens();
      take_line(words, token.mutable_word());
      token.set_log10(packed.token_log10(at));
      token.set_ngram_length(packed.token_ngram_length(at));
      token.set_oov(packed.token_oov(at));
      take_line(classes, token.mutable_word_class());
    }
  }
  return absl::OkStatus();
}

// Takes input lines from the thread that sends them to the one that prints their answers.
class LineQueue {
 public:
  void Add(absl::string_view line) {
    const std::lock_guard lock(mutex_);
    lines_.emplace_back(line);
  }

  std::string Take() {
    const std::lock_guard lock(mutex_);
    std::string line = std::move(lines_.front());
    lines_.pop_front();
    return line;
  }

 private:
  std::mutex mutex_;
  std::deque<std::string> lines_;
};

class PerplexityTally {
 public:
  void Add(const v1::QueryLmResult& result) {
    log10_ += result.log10();
    oov_log10_ += result.oov_log10();
    tokens_ += result.token_count();
    oovs_ += result.oov_count();
    lines_ += result.has_error() ? 0 : 1;
  }

  // The lines that KenLM's query ends with, so that scripts which read those read these.
  std::string Report() const {
    return absl::StrFormat(
        "Perplexity including OOVs:\t%.6f\nPerplexity excluding "
        "OOVs:\t%.6f\nOOVs:\t%d\nTokens:\t%d\n",
        PerplexityOf(log10_, tokens_), PerplexityOf(log10_ - oov_log10_, tokens_ - oovs_), oovs_,
        tokens_);
  }

  UnknownWords Unknown(bool with_ends) const { return {oovs_, tokens_ - (with_ends ? lines_ : 0)}; }

 private:
  uint64_t lines_ = 0;
  double log10_ = 0;
  double oov_log10_ = 0;
  uint64_t tokens_ = 0;
  uint64_t oovs_ = 0;
};

// The server composes accents, but not in a word that the LM lists as it is.
absl::StatusOr<LineReader> OpenQueries(const InputFlags& flags) {
  return flags.Open(/*normalize=*/false);
}

void ExplainQueries(const Connection& connection, const UnknownWords& unknown, bool marked) {
  if (!marked && !unknown.NearlyAll()) return;
  const absl::StatusOr<v1::ModelDescription> model = connection.Describe();
  if (!model.ok()) return;
  if (marked && model->tokenized()) {
    LogInfo("<s> and </s> at the ends of a line are read as its marks, not as words");
  }
  if (unknown.NearlyAll()) WarnOfUnknownWords(unknown, *model, "");
}

absl::Status RunQueryLm(const LmCommandFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, OpenQueries(flags.input));
  WEFT_ASSIGN_OR_RETURN(const Connection connection, Connection::Open(flags.connection));
  LineFilter<v1::QueryLmRequest, v1::QueryLmResponse> filter;
  filter.settings.set_lm(flags.lm);
  filter.settings.set_begin_sentence(flags.begin_sentence);
  filter.settings.set_end_sentence(flags.end_sentence);
  filter.settings.set_totals_only(!flags.json);
  filter.lines_per_request = flags.json || !flags.context.empty() ? 256 : 2048;
  std::string field;  // Of the line in hand.
  LineQueue unanswered;
  if (flags.field.empty()) {
    filter.check = RefuseJsonLines;
  } else {
    filter.add_more = [&](v1::QueryLmRequest& /*request*/, absl::Status& fault) {
      absl::StatusOr<std::string> text = ReadJsonField(reader, flags.field, flags.annotate);
      fault = text.status();
      if (!flags.annotate.empty()) unanswered.Add(reader.line());
      field = std::move(text).value_or("");
      return absl::OkStatus();
    };
    filter.lines_per_request = 256;
  }
  bool marked = false;
  filter.add = [&](LineReader& lines, v1::QueryLmRequest& request) {
    marked =
        marked || absl::StartsWith(lines.line(), "<s> ") || absl::EndsWith(lines.line(), " </s>");
    PackLmQuery(flags.field.empty() ? lines.line() : field, flags.context,
                *request.mutable_packed_queries());
  };
  filter.unpack = [&](v1::QueryLmResponse& response) {
    for (const v1::LmResultRun& packed : response.packed_results().runs()) {
      WEFT_RETURN_IF_ERROR(UnpackLmResults(packed, flags.json, response));
    }
    return absl::OkStatus();
  };
  PerplexityTally tally;
  filter.print = [&](const auto&, const v1::QueryLmResponse& response, int index, uint64_t,
                     std::string& out) {
    const v1::QueryLmResult& result = response.results(index);
    tally.Add(result);
    if (!flags.annotate.empty()) {
      AppendAnnotated(unanswered.Take(), flags.annotate, result, out);
    } else if (result.has_error()) {
      // Not an empty line, which many tools would read as 0, the best score.
      out += flags.json ? JsonErrorLine(ItemStatus(result)) : "nan\n";
    } else if (flags.json) {
      AppendLmJson(result, flags.perplexity, out);
    } else {
      out += SixPlaces(flags.perplexity ? PerplexityOf(result) : result.log10());
      out += '\n';
    }
    return absl::OkStatus();
  };
  ItemFailures failures(reader.name());
  WEFT_RETURN_IF_ERROR(
      filter.Run(connection, connection.client().StreamQueryLm(), reader, failures));
  ExplainQueries(connection, tally.Unknown(flags.end_sentence), marked);
  std::fputs(tally.Report().c_str(), stderr);
  return failures.Summary();
}

std::string FormatPredictions(const v1::PredictNextResult& result, bool json) {
  if (json) return result.has_error() ? JsonErrorLine(ItemStatus(result)) : JsonLine(result);
  std::string line;
  for (const v1::Prediction& prediction : result.predictions()) {
    absl::StrAppendFormat(&line, "%s%s %.6f", line.empty() ? "" : "\t", prediction.word(),
                          prediction.log10());
  }
  return line + "\n";
}

absl::Status RunPredict(const LmCommandFlags& flags) {
  WEFT_ASSIGN_OR_RETURN(LineReader reader, OpenQueries(flags.input));
  WEFT_ASSIGN_OR_RETURN(const Connection connection, Connection::Open(flags.connection));
  WEFT_ASSIGN_OR_RETURN(const auto output, OutputFile::Create("-"));
  v1::PredictNextRequest request;
  request.set_model(connection.model());
  request.set_model_version(connection.model_version());
  request.set_lm(flags.lm);
  request.set_count(flags.count);
  request.set_begin_sentence(flags.begin_sentence);
  const int batch = std::clamp(100'000 / flags.count, 1, 64);
  ItemFailures failures(reader.name());
  uint64_t line_number = 0;
  InputFaults faults;
  do {  // The first request is empty, and checks the settings.
    auto response = connection.client().PredictNext(request);
    if (!response.ok()) return connection.Explain(response.status());
    std::exchange(faults, {}).FailItems(*response);
    for (const v1::PredictNextResult& result : response->results()) {
      ++line_number;
      if (result.has_error()) failures.Report(line_number, ItemStatus(result));
      output->Write(FormatPredictions(result, flags.json));
    }
    WEFT_RETURN_IF_ERROR(output->Flush());
    request.clear_contexts();
    while (reader.Next()) {
      faults.Add(request.contexts_size(), reader.TakeFault());
      request.add_contexts(reader.line().data(), reader.line().size());
      if (request.contexts_size() == batch || !reader.Ready()) break;
    }
  } while (request.contexts_size() > 0);
  WEFT_RETURN_IF_ERROR(reader.status());
  WEFT_RETURN_IF_ERROR(output->Close());
  return failures.Summary();
}

void AddLmCommandFlags(Command command, LmCommandFlags& flags) {
  AddInputFlags(command, &flags.input);
  command.Add("--lm", &flags.lm, "One that `weft models` lists; the first by default")
      .Shown("NAME");
  command.Add("--json", &flags.json, "An object a line, with every token");
  command.Add("!--no-begin-sentence", &flags.begin_sentence, "Put no <s> before a line");
  AddConnectionFlags(command, &flags.connection);
}

}  // namespace

void AddQueryLmCommand(Command program) {
  const auto flags = std::make_shared<LmCommandFlags>();
  const Command command = program.Subcommand("lm", "Give each line's log10 probability");
  AddLmCommandFlags(command, *flags);
  command.Add("!--no-end-sentence", &flags->end_sentence, "Score no </s> after a line");
  command.Add("--context", &flags->context, "Words before each line, not scored").Shown("TEXT");
  command.Add("--perplexity", &flags->perplexity,
              "Give each line's perplexity in place of its log10");
  const Flag field =
      command.Add("--field", &flags->field, "The input is JSON Lines, and this field is the text")
          .Shown("NAME");
  command
      .Add("--annotate", &flags->annotate,
           "Write each object back, with its perplexity in this field")
      .Shown("NAME")
      .Needs(field);
  command.Footer("The perplexity of the whole input goes to standard error.");
  command.Action([flags] { return RunQueryLm(*flags); });
}

void AddPredictCommand(Command program) {
  const auto flags = std::make_shared<LmCommandFlags>();
  const Command command = program.Subcommand("predict", "Give the likeliest words after each line");
  AddLmCommandFlags(command, *flags);
  command.Add("--count", &flags->count, "Words to give").Shown("N").Range(1, 1e9);
  command.Footer("Writes \"word log10\" pairs, separated by tabs.");
  command.Action([flags] { return RunPredict(*flags); });
}

}  // namespace weft
