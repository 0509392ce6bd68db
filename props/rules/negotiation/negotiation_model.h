#pragma once
#include "props/model/negotiation.h"
