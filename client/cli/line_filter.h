#ifndef WEFT_CLIENT_CLI_LINE_FILTER_H_
#define WEFT_CLIENT_CLI_LINE_FILTER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "base/status.h"
#include "base/storage/file.h"
#include "cli/input_flags.h"
#include "client/cli/pipeline.h"
#include "io/line_reader.h"

// What translate, lm and predict share: an item for each line in, and an answer for each item.

namespace weft {

struct InputFlags {
  // A line that does not decode is to fail alone.
  absl::StatusOr<LineReader> Open(bool normalize) const {
    InputOptions reading = options.With(BadLines::kReport);
    reading.normalize = normalize;
    return LineReader::Open(path, reading);
  }

  std::string path = "-";
  InputOptions options;
};

inline void AddInputFlags(Command command, InputFlags* flags) {
  command.Add("file,--input", &flags->path, "Input; - is standard input").Shown("FILE");
  AddEncodingFlag(command, &flags->options);
}

template <typename Request, typename Response>
struct LineFilter {
  // Every request starts as a copy of this.
  Request settings;
  int lines_per_request = 1;

  // May refuse the input at its current line. May be null.
  std::function<absl::Status(const LineReader& reader)> check;

  // Adds the item that starts on the reader's current line.
  std::function<void(LineReader& reader, Request& request)> add;

  // Called just before `add`, to add what another input has for that item. It sets `fault` to fail
  // the item alone, and returns an error to end the run. May be null.
  std::function<absl::Status(Request& request, absl::Status& fault)> add_more;

  // Fills the `results` of a response that has them in another form. May be null.
  std::function<absl::Status(Response& response)> unpack;

  // Appends the output for the item at `index`, failed or not. `number` counts items from 0.
  std::function<absl::Status(const Request& request, const Response& response, int index,
                             uint64_t number, std::string& out)>
      print;

  // `print` gets the request with its items, and not only `settings`.
  bool keep_requests = false;

  // Writes to standard output. A request is sent as soon as the input pauses, so that a program
  // which writes a line and waits gets its answer. Failed items go to `failures`.
  absl::Status Run(const Connection& connection, std::unique_ptr<Stream<Request, Response>> stream,
                   LineReader& reader, ItemFailures& failures) const {
    WEFT_ASSIGN_OR_RETURN(const auto output, OutputFile::Create("-"));
    bool first = true;
    absl::Status fault;  // It waits until the lines before it have been sent.
    const auto produce = [&](Request& request, Batch& batch) -> absl::StatusOr<bool> {
      request = settings;
      // A request without items shows at once whether the server takes the settings.
      if (std::exchange(first, false)) return true;
      if (fault.ok()) fault = Fill(reader, request, batch);
      if (keep_requests) batch.request = request;
      if (!batch.line_numbers.empty()) return true;
      WEFT_RETURN_IF_ERROR(fault);
      WEFT_RETURN_IF_ERROR(reader.status());
      return false;
    };
    uint64_t number = 0;
    const auto consume = [&](const Batch& batch, Response& response) -> absl::Status {
      if (unpack) WEFT_RETURN_IF_ERROR(unpack(response));
      if (static_cast<size_t>(response.results_size()) != batch.line_numbers.size()) {
        return absl::InternalError("the server gave the wrong number of results");
      }
      batch.faults.FailItems(response);
      std::string out;
      for (int i = 0; i < response.results_size(); ++i) {
        const auto& result = response.results(i);
        if (result.has_error()) failures.Report(batch.line_numbers[i], ItemStatus(result));
        WEFT_RETURN_IF_ERROR(
            print(keep_requests ? batch.request : settings, response, i, number++, out));
      }
      output->Write(out);
      return output->Flush();
    };
    WEFT_RETURN_IF_ERROR(RunPipeline<Batch>(connection, std::move(stream), produce, consume));
    return output->Close();
  }

 private:
  static constexpr size_t kBytesPerRequest = 256 << 10;

  struct Batch {
    std::vector<uint64_t> line_numbers;
    InputFaults faults;
    Request request;
  };

  absl::Status Fill(LineReader& reader, Request& request, Batch& batch) const {
    for (size_t bytes = 0; reader.Next();) {
      if (check) WEFT_RETURN_IF_ERROR(check(reader));
      absl::Status fault;
      if (add_more) WEFT_RETURN_IF_ERROR(add_more(request, fault));
      batch.line_numbers.push_back(reader.line_number());
      bytes += reader.line().size();
      add(reader, request);
      fault.Update(reader.TakeFault());
      batch.faults.Add(batch.line_numbers.size() - 1, std::move(fault));
      if (add_more) bytes = request.ByteSizeLong();
      const bool full = batch.line_numbers.size() >= static_cast<size_t>(lines_per_request);
      if (full || bytes >= kBytesPerRequest || !reader.Ready()) break;
    }
    return absl::OkStatus();
  }
};

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_LINE_FILTER_H_
