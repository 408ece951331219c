/* Stands in for libnidaqmx.so, with one task. Its n-th channel reads n volts. */
#include <stdint.h>
#include <string.h>
#include <unistd.h>

enum { CONTINUOUS = 10123, GROUP_BY_CHANNEL = 0, INVALID_VALUE = -200077 };
static int channel_count, is_running;
static double rate_hz;

int DAQmxSetRuntimeEnvironment(void) { return 0; }
int DAQmxGetSystemInfoAttribute(int attribute, uint32_t *value) { *value = 24; return 0; }
int DAQmxCreateTask(const char *name, void **task) { *task = &channel_count; return 0; }
int DAQmxGetTaskAttribute(void *task, int attribute, char *text, uint32_t size) {
  if (!size) return 5;
  strcpy(text, "task");
  return 0;
}
int DAQmxCreateAIVoltageChan(void *task) { channel_count++; return 0; }
int DAQmxCfgSampClkTiming(void *task, const char *source, double rate, int edge, int mode, uint64_t samples) {
  rate_hz = rate;
  return mode == CONTINUOUS && samples >= rate ? 0 : INVALID_VALUE;
}
int DAQmxGetTimingAttribute(void *task, int attribute, double *value) { *value = rate_hz; return 0; }
int DAQmxGetReadAttribute(void *task, int attribute, uint32_t *value) { *value = 0; return 0; }
int DAQmxStartTask(void *task) { is_running = 1; return 0; }
int DAQmxClearTask(void *task) { channel_count = is_running = 0; return 0; }

int DAQmxReadAnalogF64(void *task, int count, double timeout, int fill, double *volts, uint32_t size, int *read) {
  if (!is_running || fill != GROUP_BY_CHANNEL || size != (uint32_t)(count * channel_count)) return INVALID_VALUE;
  usleep(1e6 * count / rate_hz);
  for (uint32_t i = 0; i < size; i++) volts[i] = 1 + i / count;
  *read = count;
  return 0;
}
