# mcconfig puts this in place of the SDK's makefile for the ESP32. It links the JavaScript, and
# leaves all C to the ESP-IDF project beside it.

IDF_BUILD = $(TMP_DIR)/idf

all: deploy

build: $(TMP_DIR)/mc.xs.c
	cmake -G Ninja -S $(MAIN_DIR)/idf -B $(IDF_BUILD) -D XS_WORK=$(TMP_DIR)
	cmake --build $(IDF_BUILD)
	cmake -E copy $(IDF_BUILD)/xs_esp32.bin $(IDF_BUILD)/xs_esp32.elf $(BIN_DIR)

deploy: build
	cmake -E env ESPPORT=$(UPLOAD_PORT) cmake --build $(IDF_BUILD) --target flash

clean:
	cmake -E rm -rf $(BIN_DIR) $(TMP_DIR)

$(TMP_DIR)/mc.xs.c: $(MODULES) $(MANIFEST)
	xsl -b $(MODULES_DIR) -o $(TMP_DIR) $(PRELOADS) $(STRIPS) $(CREATION) $(MODULES)

.SILENT:
