#include "engines/recurrent/training/gru_run.h"

#include <algorithm>
#include <numeric>

namespace weft {

void GruRun::Start(const std::vector<size_t>& lengths) {
  order_.resize(lengths.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_sort(order_.begin(), order_.end(),
                   [&](size_t a, size_t b) { return lengths[a] > lengths[b]; });
  places_.resize(lengths.size());
  starts_.assign(lengths[order_[0]] + 1, 0);
  for (size_t place = 0; place < order_.size(); ++place) {
    places_[order_[place]] = place;
    for (size_t step = 0; step < lengths[order_[place]]; ++step) ++starts_[step + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  const size_t rows = starts_.back();
  for (FloatMatrix* matrix : {&inputs, &d_inputs}) matrix->Reset(rows, input_map_.weights.rows - 1);
  for (FloatMatrix* matrix : {&gates, &d_gates}) matrix->Reset(rows, input_map_.weights.columns);
  for (FloatMatrix* matrix : {&states, &d_states}) matrix->Reset(rows, state_map_.weights.rows - 1);
  for (FloatMatrix* matrix : {&of_states, &d_of_states})
    matrix->Reset(rows, state_map_.weights.columns);
  zeros_.Reset(1, gates.columns);
  ignored_.Reset(2, gates.columns);
}

void GruRun::Forward(size_t step) const {
  for (size_t row = starts_[step]; row < starts_[step + 1]; ++row) {
    const size_t last = step == 0 ? 0 : starts_[step - 1] + row - starts_[step];
    GruStep(gates[row], step == 0 ? zeros_[0] : of_states[last],
            step == 0 ? zeros_[0] : states[last], states[row], states.columns);
  }
  state_map_.Forward(AtStep(states, step), AtStep(of_states, step));
}

void GruRun::Backward(size_t step) const {
  state_map_.Backward(AtStep(d_of_states, step), AtStep(d_states, step));
  const size_t size = states.columns;
  for (size_t row = starts_[step]; row < starts_[step + 1]; ++row) {
    const size_t last = step == 0 ? 0 : starts_[step - 1] + row - starts_[step];
    const float* last_state = step == 0 ? zeros_[0] : states[last];
    const float* recurrent = step == 0 ? zeros_[0] : of_states[last];
    float* d_last_state = step == 0 ? ignored_[0] : d_states[last];
    float* d_recurrent = step == 0 ? ignored_[1] : d_of_states[last];
    const float* reset = gates[row];
    const float* update = reset + size;
    const float* candidate = update + size;
    const float* d_state = d_states[row];
    float* d_reset = d_gates[row];
    float* d_update = d_reset + size;
    float* d_candidate = d_update + size;
    // Short loops, which the compiler vectorises.
    for (size_t i = 0; i < size; ++i)
      d_candidate[i] = d_state[i] * (1 - update[i]) * (1 - candidate[i] * candidate[i]);
    for (size_t i = 0; i < size; ++i)
      d_update[i] = d_state[i] * (last_state[i] - candidate[i]) * update[i] * (1 - update[i]);
    for (size_t i = 0; i < size; ++i)
      d_reset[i] = d_candidate[i] * recurrent[2 * size + i] * reset[i] * (1 - reset[i]);
    for (size_t i = 0; i < size; ++i) d_last_state[i] += d_state[i] * update[i];
    std::copy_n(d_reset, 2 * size, d_recurrent);
    for (size_t i = 0; i < size; ++i) d_recurrent[2 * size + i] = d_candidate[i] * reset[i];
  }
}

void GruRun::Learn(int threads) const {
  input_map_.Backward(d_gates, d_inputs, threads);
  input_map_.Learn(inputs, d_gates, threads);
  state_map_.Learn(states, d_of_states, threads);
}

}  // namespace weft
